"""St. Aubyn's Kalman-filter test of convergence."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from clio_kernels.structural.convergence import st_aubyn
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan, Status, count
from clio_mc.inference.checks import CLUSTERING, HEAVY_TAILS
from clio_mc.inference.hypotheses import Hypothesis, unit_roots
from clio_mc.methods.base import Method
from clio_mc.methods.figures import panels_over_time
from clio_mc.processes.base import Process
from clio_mc.processes.components import Structural
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

# The logarithms of σ² over the first Ω, and of the last Ω over the first.
_STARTS = np.array([(-2.0, 0.0), (2.0, 0.0), (-4.0, -8.0), (-3.0, -30.0), (6.0, 8.0)])

_CLUSTERING = CLUSTERING._replace(
    advice="The test takes their dying away for convergence, and nothing mends that."
)


class StAubyn(Method):
    """After St. Aubyn (1999): do the permanent shocks to a gap between two series die away?

        gap[t] = γ[t] + ε[t],    γ[t] = γ[t-1] + μ[t],    Var ε = σ²,    Var μ[t] = φ Var μ[t-1].

    Give the gap, or two series. γ starts diffuse, and the rest is estimated by maximum
    likelihood. The standard error of φ is from Harvey's (1989) information matrix. The model
    is a reconstruction, since the article's own formulas could not be consulted.

    Results: `statistic` ((φ - 1) / se), `phi`, `se`, `sigma2_irregular`, `sigma2_level` (of the
    first μ) and `loglike`.
    """

    name = "st_aubyn"
    title = "St. Aubyn's convergence test"
    _hypotheses = ("no convergence: the gap keeps a random walk", "its permanent shocks die away")
    variable_range = (1, 2)

    null_noise: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    """The variance of ε over that of μ in the simulated null."""

    def _plan(self, layout: Layout) -> Plan:
        layout.require_length(15, "St. Aubyn's test")
        outputs = [
            Output("statistic", tail="left"),
            *map(Output, ("phi", "se", "sigma2_irregular", "sigma2_level", "loglike")),
            count("status"),
        ]
        return Plan(st_aubyn.bind(_STARTS, Status.NOT_CONVERGED), outputs, 500.0 * layout.length)

    def _null(self, layout: Layout) -> Hypothesis:
        """A falling variance is the alternative, so it gets no note and no wild bootstrap."""
        null = unit_roots(layout, self._allowance).watching(HEAVY_TAILS, _CLUSTERING)
        return null._replace(simulated=lambda: self._gap_process(layout), schemes=("sieve",))

    def _gap_process(self, layout: Layout) -> tuple[Process, str]:
        noise = f" plus noise of relative variance {self.null_noise:g}" * bool(self.null_noise)
        process = Structural(sigma2_irregular=self.null_noise, dimension=layout.dimension)
        return process, f"a gap that is a Gaussian random walk{noise}"

    def _labels(self, result: Result) -> Labels:
        return {"phi": about("decay of the permanent shocks' variance", se="se")}

    def _plot(self, result: Result, figure: Any) -> None:
        gap = result.sample.values @ [1, -1][: result.sample.layout.dimension]
        (upper, lower), time = panels_over_time(result, figure, 2)
        upper.plot(time, gap)
        upper.set_ylabel("gap")
        shocks = result.sigma2_level * result.phi ** np.arange(len(gap) - 1)
        reach = 1.96 * np.sqrt(shocks + 2 * result.sigma2_irregular)
        lower.fill_between(time[1:], -reach, reach, alpha=0.2, linewidth=0)
        lower.plot(time[1:], np.diff(gap), linewidth=1)
        lower.set_ylabel("its change, and the\nmodel's 95% range")
