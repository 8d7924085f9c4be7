"""Rank tests with breaks in the deterministic terms."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from clio_kernels.linalg.autoregression import Design
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, OneOrMore
from clio_mc.inference.verdicts import Laws
from clio_mc.methods.systems.johansen import Johansen
from clio_mc.methods.systems.model import require_rows
from clio_mc.methods.terms import POLYNOMIAL_TERMS, autoregression, dummies


class JohansenBreaks(Johansen):
    """Johansen, Mosconi and Nielsen (2000): the rank tests when the level ("rc", their Hc) or the
    linear trend ("rt", their Hl) breaks at known dates.

    The constant or trend in the cointegrating relations differs by regime, as does the
    unrestricted constant with "rt". The first `order` periods of each new regime get impulse
    dummies, so that each regime is conditioned on its own start. The null is simulated with
    these dates. Results: those of `Johansen`, less its gamma approximations; `break_period`
    and `break_index`, each a list.
    """

    name = "johansen_breaks"
    title = "Johansen-Mosconi-Nielsen tests of cointegrating rank"

    trend: Literal["rc", "rt"] = "rt"
    """What breaks: a restricted constant, or a restricted trend and the constant with it."""
    break_period: OneOrMore[Label] = Field(min_length=1)
    """The last period of each regime but the last."""
    drift: ClassVar[bool] = False  # type: ignore[misc]  # Neither null depends on a drift.

    def _regime_starts(self, layout: Layout) -> list[int]:
        """The first row of each new regime."""
        starts = sorted(layout.row(period) + 1 for period in self.break_period)
        shortest = self.order + POLYNOMIAL_TERMS[self.trend]
        for start, stop in zip([0, *starts], [*starts, layout.length], strict=True):
            if stop - start < shortest:
                raise InputError(
                    f"the regime that ends in period {layout.period(stop - 1)} has {stop - start} "
                    f"period(s), but needs {shortest}. Move or drop a break, or lower the order."
                )
        return starts

    def _design(self, layout: Layout, fixed: Floats | None = None) -> Design:
        variables, exog = self.endogenous(layout), layout.variables(self.exog)
        starts, time = np.array(self._regime_starts(layout))[:, None], np.arange(layout.length)
        shifts: Floats = (time >= starts).astype(float)
        transitions = {layout.period(row) for row in np.ravel(starts + np.arange(self.order))}
        named = {layout.period(layout.row(period)) for period in self.impulse}
        impulses = sorted(transitions | named, key=layout.row)
        free = [shifts] if self.trend == "rt" else []
        free += [] if fixed is None else [fixed]
        terms = POLYNOMIAL_TERMS[self.trend] + (self.seasonal or 1) - 1 + len(impulses)
        terms += len(exog) + len(shifts) + sum(map(len, free))
        require_rows(layout, self.name, len(variables), self.order, terms)
        return autoregression(
            layout.length,
            self.trend,
            self.order - 1,
            variables,
            exog=exog,
            extra=np.vstack([dummies(layout, self.order, self.seasonal, impulses), *free]),
            restricted_extra=shifts * (time - starts) if self.trend == "rt" else shifts,
        )

    def _limiting_laws(self, layout: Layout) -> Laws:
        """Johansen's do not apply: these depend on where the breaks fall."""
        return {}

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        starts = self._regime_starts(data.layout)
        chosen = {
            key: value for key, value in super()._report(data, values).items() if key == "rank"
        }
        periods = [data.layout.period(start - 1) for start in starts]
        return chosen | {"break_period": periods, "break_index": starts}
