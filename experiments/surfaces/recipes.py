"""What is simulated for each shipped surface. `clio_mc.inference.limits` says who uses them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import clio_mc as cm
from clio_mc.inference.limits import file_stem
from clio_mc.inference.surface import Surface, joined
from clio_mc.methods.base import Method
from clio_mc.methods.systems.johansen import limit_stem

SEED = 1


class Size(NamedTuple):
    dimension: int
    lengths: Sequence[int]
    replications: int


class Recipe(NamedTuple):
    method: Method
    sizes: Sequence[Size]
    powers: Sequence[float]
    keep: Sequence[str] | None = None


def make(recipe: Recipe, workers: int | None = None) -> Surface:
    parts = [
        cm.critical_values(
            recipe.method,
            length=size.lengths,
            dimension=size.dimension,
            replications=size.replications,
            keep=recipe.keep,
            powers=recipe.powers,
            seed=SEED,
            workers=workers,
        ).surface
        for size in recipe.sizes
    ]
    return joined([part for part in parts if part])


def _adf(trend: Any) -> Recipe:
    lengths = (15, 20, 25, 30, 40, 50, 75, 100, 150, 250, 500, 1000)
    return Recipe(cm.ADF(trend=trend, lags=0), [Size(1, lengths, 3_000_000)], (1, 2, 3))


def _johansen(trend: Any, drift: bool) -> Recipe:
    """The bias goes with dimension / length, and the relative error falls with the dimension."""
    sizes = [
        Size(
            dimension,
            [multiple * max(dimension, 4) for multiple in (10, 15, 20, 30, 60, 120)],
            int(round(2_500_000 / dimension**1.5, -4)),
        )
        for dimension in range(1, 13)
    ]
    method = cm.Johansen(order=1, trend=trend, drift=drift)
    return Recipe(method, sizes, (1, 2), ["trace[0]", "max_eigen[0]"])


def _one_series(method: Method) -> Recipe:
    lengths = (40, 50, 75, 100, 150, 250, 500, 1000)
    return Recipe(method, [Size(1, lengths, 1_000_000)], (1, 2))


def _ng_perron(trend: Any) -> Recipe:
    """GLS detrending nears its limit slowly."""
    lengths = (75, 100, 150, 200, 300, 500, 1000, 2000)
    return Recipe(cm.NgPerron(trend=trend, lags=0), [Size(1, lengths, 1_000_000)], (1, 2, 3))


def _engle_granger(trend: Any) -> Recipe:
    sizes = [Size(size, (30, 40, 60, 100, 200, 500), 250_000) for size in range(2, 9)]
    powers = (1, 2, 3) if trend == "ctt" else (1, 2)
    return Recipe(cm.EngleGranger(trend=trend, lags=0), sizes, powers)


def _zivot_andrews(model: Any) -> Recipe:
    """A minimum over dates nears its limit as 1/√T when the level may jump."""
    lengths = (60, 100, 160, 240, 400, 800, 1600, 3200)
    powers = (1, 2) if model == "trend" else (0.5, 1, 2)
    return Recipe(cm.ZivotAndrews(model=model, lags=0), [Size(1, lengths, 300_000)], powers)


RECIPES = {
    **{file_stem("adf", trend): _adf(trend) for trend in ("n", "c", "ct", "ctt")},
    **{limit_stem(trend): _johansen(trend, True) for trend in ("n", "rc", "c", "rt", "ct")},
    **{limit_stem(trend, False): _johansen(trend, False) for trend in ("c", "ct")},
    **{file_stem("ng_perron", t): _ng_perron(t) for t in ("c", "ct")},
    **{
        file_stem("schmidt_phillips", form): _one_series(cm.SchmidtPhillips(test_type=form, lags=0))
        for form in ("tau", "rho")
    },
    **{file_stem("kpss", t): _one_series(cm.KPSS(trend=t, lags=0)) for t in ("c", "ct", "ctt")},
    **{file_stem("zivot_andrews", m): _zivot_andrews(m) for m in ("intercept", "trend", "both")},
    **{file_stem("engle_granger", t): _engle_granger(t) for t in ("n", "c", "ct", "ctt")},
}
