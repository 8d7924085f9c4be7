"""Unit roots at the seasonal frequencies."""

import functools
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from clio_kernels.bootstrap.model import Shape
from clio_kernels.bootstrap.seasonal import seasonal_sieve
from clio_mc import ops
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Count
from clio_mc.core.periods import parse_all
from clio_mc.core.plan import Arrays, Output, Plan, count
from clio_mc.formulas.plans import formula_plan
from clio_mc.inference import checks
from clio_mc.inference.assumptions import Assumptions
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.resampling import Fitter
from clio_mc.methods.formula import statistic
from clio_mc.methods.terms import dummies, orthonormal, polynomial
from clio_mc.methods.unitroot.centring import net_of
from clio_mc.methods.unitroot.lags import Augmented
from clio_mc.processes.linear import ARMA
from clio_mc.results.labels import Labels, about
from clio_mc.results.result import Result

_NEGATIVE = checks.NEGATIVE._replace(
    cause="negative serial correlation in the seasonal differences",
    fires=lambda s: checks.correlated(s, -0.23, 2.0),
)
_SEASONAL_MA = checks.MOVING_AVERAGE._replace(
    cause="a negative moving average from year to year",
    # The seasons are pooled, so ask as much as of one series of the whole length, less some bias.
    fires=lambda s: checks.MOVING_AVERAGE.fires(
        s._replace(length=s.length * s.units, autocorrelation=s.autocorrelation + 0.6 / s.length)
    ),
)


@statistic
def _hegy(y: Any, trend: str, terms: Floats, filters: Floats, lags: int, rule: str) -> Any:
    u, seasons = net_of(y, trend), len(filters)
    x = np.column_stack([ops.lags(u, seasons) @ filters, terms])
    fit = ops.augmented(u[seasons:] - u[:-seasons], x, lags, rule)
    harmonics = np.zeros((seasons - 1) // 2)
    for k in range(len(harmonics)):
        harmonics[k] = ops.f_statistic(fit, 2 * k + 1, 2 * k + 3)
    return {
        "statistic": fit.t[0],
        "nyquist": fit.t[seasons - 1],
        "harmonics": harmonics,
        "all_seasonal": ops.f_statistic(fit, 1, seasons),
        "all_roots": ops.f_statistic(fit, 0, seasons),
        "lags": fit.lags,
        "nobs": fit.nobs,
    }


def _filters(seasons: int) -> Floats:
    """As (lag, regressor): frequency 0, each harmonic's cosine and sine, and then any π."""
    angles = 2 * np.pi * np.outer(np.arange(1, seasons + 1), np.arange(seasons // 2 + 1)) / seasons
    pairs = np.stack([np.cos(angles), -np.sin(angles)], axis=2).reshape(seasons, -1)
    return np.delete(pairs, 1, axis=1)[:, :seasons]


class HEGY(Augmented):
    """Hylleberg, Engle, Granger and Yoo (1990), and Beaulieu and Miron (1993) for S seasons:

        y[t] - y[t-S] = terms + Σ πk xk[t] + Σ γj (y[t-j] - y[t-j-S]) + e[t],

    where each xk filters the past year's values so as to keep the unit root at one frequency.
    Results: the t-ratios at frequency 0, `statistic`, and at π, `nyquist`; F at each frequency
    2πk/S between, `harmonic_1`, ...; F at `all_seasonal` frequencies, and for `all_roots`; `lags`,
    `nobs` and `seasonal`.
    """

    name = "hegy"
    title = "HEGY test for seasonal unit roots"
    _hypotheses = ("there is a unit root at that frequency, or at all of those", "there is none")

    lags: Count | Literal["aic", "bic", "t-stat"] = "aic"
    """Lagged seasonal differences: a number, or the rule that chooses it."""
    seasonal: Annotated[int, Field(ge=2, le=366)] | None = None
    """The number of seasons in a year. By default that of the periods, or 4 if they have no dates."""
    trend: Literal["n", "c", "ct"] = "c"
    """Deterministic terms: none at all, a constant, and a linear trend."""
    dummies: bool = True
    """Give each season its own constant, unless `trend` is "n"."""

    def _plan_layout(self, layout: Layout) -> Layout:
        return layout.undated() if self.seasonal or self._seasons(layout) == 4 else layout

    def _seasons(self, layout: Layout) -> int:
        if self.seasonal or layout.periods is None:
            return self.seasonal or 4
        periods = parse_all(layout.periods[:26])
        steps = set(np.diff([period.month for period in periods if period]).tolist())
        if steps in ({1}, {2}, {3}, {4}, {6}):
            return 12 // int(steps.pop())
        if layout.periods[0] in ("0", "1"):  # Mere row numbers.
            return 4
        raise InputError(
            f"hegy needs seasons, but the periods {layout.period(0)}, {layout.period(1)}, ... are "
            "not months or quarters. Say how many make a cycle, as in seasonal=12."
        )

    def _design(self, layout: Layout) -> tuple[int, Floats, dict[str, Any]]:
        """The seasons, the terms from the second year on as (term, time), and the lags."""
        seasons = self._seasons(layout)
        by_season = seasons if self.dummies and self.trend != "n" else None
        terms = np.vstack(
            [polynomial(self.trend, layout.length), dummies(layout, 0, by_season, ())]
        )
        # Beside an ADF regression, it has seasons - 1 more regressors and as many rows fewer.
        lags = self._lag_arguments(layout, len(terms) + 2 * (seasons - 1))
        return seasons, orthonormal(terms[:, seasons:]), lags

    def _plan(self, layout: Layout) -> Plan:
        seasons, terms, lags = self._design(layout)
        pairs = (seasons - 1) // 2
        outputs = [
            Output("statistic", tail="left"),
            *[Output("nyquist", tail="left")] * (seasons % 2 == 0),
            *[Output("harmonics", (pairs,))] * (pairs > 0),
            *(
                Output(f"harmonic_{k + 1}", tail="right", derive=functools.partial(_harmonic, k))
                for k in range(pairs)
            ),
            Output("all_seasonal", tail="right"),
            Output("all_roots", tail="right"),
            *(count("lags"), count("nobs"), count("seasonal", seasons)),
        ]
        options = {"trend": self.trend, "terms": terms.T, "filters": _filters(seasons), **lags}
        return formula_plan(_hegy, layout, outputs, **options)

    def _null(self, layout: Layout) -> Hypothesis:
        seasons, terms, lags = self._design(layout)
        most, walk = lags["lags"], ARMA(ar=(0.0,) * (seasons - 1) + (1.0,))
        fitter = Fitter(
            seasonal_sieve.bind(terms, most, self._rule, checks.drift_bar(1, layout.length)),
            Shape(seasons + most, 1, seasons, 0),
            2 * self.plan(layout).cost,
            f"unit roots at all {seasons} frequencies, with lagged seasonal differences",
        )
        return Hypothesis(
            lambda: (walk, f"a Gaussian random walk in each of {seasons} seasons"),
            self._assumptions(layout.length, seasons, terms),
            ("sieve", "wild"),
            lambda _values: [fitter],
        )

    def _assumptions(self, length: int, seasons: int, terms: Floats) -> Assumptions:
        """Each check takes a walk. Seasonal differences alone will not do for all, since they are a
        moving average wherever a root is absent.
        """

        def annual_totals(y: Floats) -> Floats:
            return np.cumsum(y[seasons:] - y[:-seasons], axis=0)

        def by_season(y: Floats) -> Floats:
            return y[length % seasons :].reshape(-1, seasons)

        def summed_residuals(y: Floats) -> Floats:
            u, lags = ops.detrend(y[:, 0], self.trend), int(self.lags)
            d = u[seasons:] - u[:-seasons]
            x = np.column_stack([ops.lags(u, seasons)[lags:], terms.T[lags:], ops.lags(d, lags)])
            return np.cumsum(d[lags:] - x @ np.linalg.lstsq(x, d[lags:])[0])[:, None]

        watched = [checks.VARIANCE, *[checks.CLEAR_DRIFT] * (self.trend != "ct")]
        if isinstance(self.lags, int):
            other = Assumptions(
                length, (0,), 1, 1, 0, [checks.TOO_FEW_LAGS], examined=summed_residuals
            )
        else:
            watched.append(_NEGATIVE)
            columns = tuple(range(seasons))
            other = Assumptions(length, columns, 1, 1, 0, [_SEASONAL_MA], examined=by_season)
        return Assumptions(length, (0,), 1, 1, 0, watched, examined=annual_totals, others=(other,))

    def _labels(self, result: Result) -> Labels:
        cycles = {k: result.seasonal / k for k in range(1, (result.seasonal + 1) // 2)}
        return {
            "statistic": about("t, frequency 0"),
            "nyquist": about("t, cycle of 2 periods"),
            **{f"harmonic_{k}": about(f"F, cycle of {n:.3g} periods") for k, n in cycles.items()},
            "harmonics": about(repeats=True),
            "all_seasonal": about("F"),
            "all_roots": about("F"),
            "lags": about("lagged seasonal differences"),
            "seasonal": about("seasons in a year"),
        }


def _harmonic(k: int, values: Arrays) -> Any:
    return values["harmonics"][:, k]
