"""The long-run covariance of a stationary series."""

from clio_kernels.linalg.longrun import long_run_covariance
from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.smoothing import Bandwidth, JointlySmoothed, Kernel, smoothing, smoothing_cost
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class LongRunCovariance(JointlySmoothed):
    """Andrews (1991), Andrews and Monahan (1992). With Γ(j) = Σ u[t] u[t-j]' / nobs, the
    results are `covariance` = Σ k(j/b) Γ(j) over all j, `one_sided` over j ≥ 0, and `bandwidth`.
    """

    name = "long_run_covariance"
    title = "Long-run covariance"
    variable_range = (1, None)

    trend: Trend = "c"
    """Deterministic terms to take out first."""
    kernel: Kernel = "bartlett"
    """The weights k(j/b)."""
    bandwidth: Bandwidth = "andrews"
    """b, or the rule that chooses it."""
    prewhiten: bool = False
    """Filter by a VAR(1) before applying the kernel."""

    def _plan(self, layout: Layout) -> Plan:
        size, length = layout.dimension, layout.length
        layout.require_length(
            POLYNOMIAL_TERMS[self.trend] + 3 + self.prewhiten * (size + 1), self.name
        )
        settings = smoothing(
            self.kernel, self.bandwidth, length, self.prewhiten, False, self.scale_free
        )
        square = size, size
        outputs = [Output("covariance", square), Output("one_sided", square), Output("bandwidth")]
        bound = long_run_covariance.bind(trend_basis(self.trend, length), settings)
        return Plan(
            bound, [*outputs, count("nobs", length)], smoothing_cost(settings, length, size)
        )

    def _labels(self, result: Result) -> Labels:
        variable = Axis("variable", result.sample.layout.names)
        return {
            "covariance": about("over all lags and leads", variable, variable),
            "one_sided": about("over lags from 0", variable, Axis("lagged", variable.labels)),
        }
