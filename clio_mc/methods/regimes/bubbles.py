"""Right-tailed recursive tests for mildly explosive stretches, and their dating."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from clio_mc.core.laws import SimulatedLaw
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Count, Positive, Share
from clio_mc.core.plan import Output
from clio_mc.engine.cores import worker_count
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.checks import CLUSTERING
from clio_mc.inference.hypotheses import Allowance, Hypothesis
from clio_mc.inference.nulls import default_replications, remembered
from clio_mc.methods.base import Request
from clio_mc.methods.breaks.figures import legend_below, series_above_search
from clio_mc.methods.breaks.search import share_of
from clio_mc.methods.regimes.windows import Windows, shade, stretch
from clio_mc.results.result import Result, extended

# A whole profile is kept for every draw, and quantiles at single dates need no more.
_MOST_PROFILES = 4_999
_NOT_REJECTED = "The test itself does not reject, so the episodes may be chance."


class _Explosive(Windows):
    _hypotheses = ("the series has a unit root throughout", "it is explosive over some stretch")
    _tail = "right"

    lags: Count | Literal["aic", "bic", "t-stat"] = 0
    """Lagged differences: a number, or the rule that chooses it."""
    min_window: Share | Annotated[int, Field(ge=4, le=2**31)] | None = None
    """The shortest window, as a share or a number of values. By default 0.01 + 1.8/√length."""
    min_duration: Positive | None = None
    """The fewest periods in a row that make an episode. By default log(length), rounded."""

    @property
    def _allowance(self) -> Allowance:
        """No lags is the default, and so no claim that the differences are uncorrelated."""
        allows = super()._allowance
        return allows._replace(lags=allows.lags or None)

    def _null(self, layout: Layout) -> Hypothesis:
        return super()._null(layout).ignoring_overdifferencing().also_watching(CLUSTERING)

    def _shortest(self, length: int) -> int:
        if isinstance(self.min_window, int):
            return self.min_window
        return share_of(self.min_window or 0.01 + 1.8 / math.sqrt(length), length)

    def _follow_up(self, result: Result, request: Request) -> Result:
        if not result.inference:
            return extended(result, critical_profile=None, episodes=None)
        layout = result.sample.layout
        critical = self._critical_profile(result.sample, request)
        edges = np.flatnonzero(np.diff(result.profile > critical, prepend=False, append=False))
        episodes = [
            stretch(layout, start, stop)
            for start, stop in edges.reshape(-1, 2).tolist()
            if stop - start >= (self.min_duration or round(math.log(layout.length)))
        ]
        notes = [_NOT_REJECTED] * (bool(episodes) and result.pvalue > self.level)
        return extended(result, notes, critical_profile=critical, episodes=episodes)

    def _critical_profile(self, data: Data, request: Request) -> Floats:
        """Under the null that gave the p-value, or the simulated one if that was a table's."""
        layout, sampling = Layout.unlabelled(data.layout.length, 1), request.sampling
        is_fitted, first = request.inference == "bootstrap", self._shortest(layout.length) - 1
        model = self.null_model(data.layout, data) if is_fitted else self.null_model(layout)
        scheme = request.bootstrap or "sieve"
        (null,) = model.bootstrap(scheme) if is_fitted else model.simulated()
        count = min(sampling.replications or default_replications(null), _MOST_PROFILES)

        def draw() -> tuple[Floats, int]:
            plan = self._with_profile(layout)
            ends = Output(
                "ends", (layout.length - first,), derive=lambda v: v["profile"][:, 0, first:]
            )
            plan = replace(plan, outputs=[*plan.outputs, ends])
            simulator = Simulator(null.process, {"null": plan}, layout.length, sampling.seed)
            workers = worker_count(sampling.workers)
            draws = run_in_memory(simulator, count, workers, None, "Dating the episodes")["null"]
            laws = (SimulatedLaw(end[np.isfinite(end)], "") for end in draws["ends"].T)
            points = [law.critical_value(self.level, "right") for law in laws]
            return np.append(np.full(first, np.nan), points), layout.length

        if is_fitted:
            return draw()[0]
        return remembered(("profile", self, layout, count, sampling.seed), draw).copy()

    def _plot(self, result: Result, figure: Any) -> None:
        above, below, time = series_above_search(figure, result.sample, self.title)
        below.plot(time, result.profile, label="best window ending here")
        if result.inference:
            label = f"its {100 * self.level:g}% critical value"
            below.plot(time, result.critical_profile, "--", color="C3", linewidth=1, label=label)
        for episode in result.episodes or ():
            shade(above, time, episode)
            shade(below, time, episode)
        legend_below(below)


class SADF(_Explosive):
    """Phillips, Wu and Yu (2011): the largest ADF t-ratio over windows that start with the sample.

    Results are as for `GSADF`, and `profile` is the t-ratio of the window that ends at each date.
    """

    name = "sadf"
    title = "Supremum ADF test for a bubble"
    _every_start = False


class GSADF(_Explosive):
    """Phillips, Shi and Yu (2015): the largest ADF t-ratio over all windows.

    Results: `statistic`; its window's `start_index` and `end_index` (from 1), `start_period`,
    `end_period`, `lags` and `nobs`; and the largest t-ratio by end of window, `profile` (BSADF).
    With inference, `critical_profile` has the profile's critical value at each date, and
    `episodes` the stretches of at least `min_duration` periods in which it is exceeded.
    """

    name = "gsadf"
    title = "Generalised supremum ADF test for bubbles"
