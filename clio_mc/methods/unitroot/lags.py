"""How many lagged differences a Dickey-Fuller regression gets."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import model_validator

from clio_kernels.unitroot.adf import AIC, BIC, FIXED, MAIC, T_STAT
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Layout
from clio_mc.core.options import Count
from clio_mc.core.plan import Output, count
from clio_mc.inference.hypotheses import Allowance
from clio_mc.methods.base import Method
from clio_mc.methods.smoothing import schwert_lags
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_RULES = {"aic": AIC, "bic": BIC, "t-stat": T_STAT, "maic": MAIC}


class Augmented(Method):
    """A method whose regression has a fixed or a chosen number of lagged differences."""

    lags: Count | Literal["aic", "bic", "t-stat"] = "aic"
    """Lagged differences: a number, or the rule that chooses it."""
    max_lags: Count | None = None
    """The most that a rule may choose. By default 12 (length/100)^¼, less in short samples."""

    @model_validator(mode="after")
    def _check_lags(self) -> Self:
        if isinstance(self.lags, int) and self.max_lags is not None and self.lags > self.max_lags:
            raise InputError(
                f"lags = {self.lags} exceeds max_lags; leave max_lags out with fixed lags."
            )
        return self

    @property
    def _allowance(self) -> Allowance:
        allows = super()._allowance._replace(most=self.max_lags)
        return allows._replace(lags=self.lags if isinstance(self.lags, int) else "rule")

    @property
    def _rule(self) -> int:
        return FIXED if isinstance(self.lags, int) else _RULES[self.lags]

    def _most_lags(self, layout: Layout, terms: int) -> int:
        """The lags of the largest regression, which has `terms` regressors besides y[t-1]."""
        if isinstance(self.lags, int):
            most = self.lags
        elif self.max_lags is not None:
            most = self.max_lags
        else:  # Keep at least half the sample as degrees of freedom.
            most = max(
                min(schwert_lags(layout.length, 12), (layout.length // 2 - terms - 2) // 2), 0
            )
        layout.require_length(
            2 * most + terms + 3, f"{self.name} with {most} lags", "fewer lags" * (most > 0)
        )
        return most

    def _lag_arguments(self, layout: Layout, terms: int) -> dict[str, Any]:
        """Those of `ops.augmented`, for a method that is written as a formula."""
        rule = "fixed" if isinstance(self.lags, int) else self.lags
        return {"lags": self._most_lags(layout, terms), "rule": rule}

    def _lag_outputs(self, layout: Layout) -> list[Output]:
        """`lags` and `nobs`, which the kernel writes only if it chooses them."""
        if isinstance(self.lags, int):
            return [count("lags", self.lags), count("nobs", layout.length - 1 - self.lags)]
        return [count("lags"), count("nobs")]

    def _shorter_searches(self, layout: Layout) -> Iterable[Self]:
        most = schwert_lags(layout.length, 12) if self.max_lags is None else self.max_lags
        candidates = reversed(range(most)) if isinstance(self.lags, str) else ()
        return (self.with_options(max_lags=lags) for lags in candidates)

    def _labels(self, result: Result) -> Labels:
        return {**super()._labels(result), "lags": about("lagged differences")}
