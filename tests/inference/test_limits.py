import numpy as np
import pytest

import clio_mc as cm
from clio_mc.inference.limits import FOLDER, LIMITS
from clio_mc.reproduce.reproduction import published
from experiments.surfaces.recipes import RECIPES, SEED, make
from tests import support


def limit(method, dimension=1, level=0.05, key="critical_values"):
    data = cm.sample(cm.processes.RandomWalk(dimension=dimension), length=120)
    return method.fit(data, inference="asymptotic")[key][level]


def test_adf_is_within_a_hundredth_of_mackinnon():
    table = published("mackinnon_2010.csv")
    assert len(table) == 72
    for row in table.itertuples():
        surface = cm.Surface.load(FOLDER / f"adf-{row.trend}.json")
        assert surface.critical_value(row.level, row.nobs + 1) == pytest.approx(
            row.published, abs=0.01
        )


def test_johansen_is_within_half_a_percent_of_mackinnon_haug_and_michelis():
    table = published("mackinnon_haug_michelis_1999.csv")
    assert len(table) == 360
    for (test, trend, level), part in table.groupby(["test", "trend", "level"]):
        by_rank = limit(cm.Johansen(order=1, trend=trend), 12, level, f"{test}_critical_values")
        np.testing.assert_allclose(by_rank[12 - part["dimension"]], part["published"], rtol=0.005)


def test_one_drifting_trend_is_chi_square_throughout():
    from scipy.stats import chi2

    surface, points = cm.Surface.load(FOLDER / "johansen-c.json"), np.geomspace(0.001, 12, 200)
    found = surface.pvalue(points, dimension=1)
    np.testing.assert_allclose(found, chi2.sf(points, 1), atol=0.002)
    np.testing.assert_allclose(found, chi2.sf(points, 1), rtol=0.08)


def test_without_drift_one_trend_is_the_square_of_tau():
    assert limit(cm.Johansen(drift=False)) == pytest.approx(2.86154**2, abs=0.03)
    assert limit(cm.Johansen(trend="ct", drift=False)) == pytest.approx(3.41049**2, abs=0.04)


@support.reference_cases("johansen")
def test_gamma_pvalues_are_near_doorniks(case):
    """His moments come from a fitted formula, and ours from each dimension's own simulation."""
    result = cm.Johansen(**case["options"]).fit(support.case_data(case), replications=19)
    for test in ("trace", "max_eigen"):
        if (expected := case["expected"].get(f"{test}_pvalue")) is not None:
            np.testing.assert_allclose(result[f"{test}_gamma_pvalue"], expected, atol=0.015)


@pytest.mark.parametrize(
    ("method", "dimension"),
    [
        (cm.ADF(trend="ctt", lags=2), 1),
        (cm.PhillipsPerron(trend="ct", lags=2), 1),
        (cm.PhillipsPerron(test_type="rho", lags=2), 1),
        (cm.DFGLS(trend="ct", lags=1), 1),
        (cm.NgPerron(lags=1), 1),
        (cm.ERSPointOptimal(lags=1), 1),
        (cm.SchmidtPhillips(test_type="rho", lags=2), 1),
        (cm.KPSS(trend="ct", lags=2), 1),
        (cm.ZivotAndrews(model="both", lags=1), 1),
        (cm.EngleGranger(trend="n", lags=1), 3),
        (cm.PhillipsOuliaris(test_type="Za", lags=2), 2),
        (cm.PhillipsOuliaris(trend="ct", lags=2), 2),
    ],
    ids=repr,
)
def test_each_method_is_given_its_own_limit(method, dimension):
    table = cm.critical_values(
        method, length=1500, dimension=dimension, levels=0.1, replications=9999, workers=1
    ).table
    for row in table.itertuples():
        key = "critical_values" if row.output == "statistic" else f"{row.output}_critical_values"
        allowed = 4 * row.mcse + 0.015 * abs(row.estimate)
        assert limit(method, dimension, 0.1, key) == pytest.approx(row.estimate, abs=allowed)


@pytest.mark.parametrize(
    ("method", "dimension"),
    [
        (cm.ZivotAndrews(trim=0.05), 1),
        (cm.SchmidtPhillips(degree=2), 1),
        (cm.PhillipsOuliaris(test_type="Pz"), 2),
        (cm.EngleGranger(), 9),
    ],
    ids=repr,
)
def test_no_limit_is_borrowed_from_other_options(method, dimension):
    with pytest.raises(cm.InputError, match="no limiting distribution"):
        limit(method, dimension)


def test_the_register_names_real_options():
    for name, entry in LIMITS.items():
        assert {*entry.keys, *entry.free} <= type(cm.method(name)).model_fields.keys()


def test_each_file_records_its_recipe():
    assert {path.stem for path in FOLDER.iterdir()} == RECIPES.keys()
    for stem, recipe in RECIPES.items():
        surface = cm.Surface.load(FOLDER / f"{stem}.json")
        assert surface.study["method"] == recipe.method.specification()
        assert surface.study["seed"] == SEED
        cells = [(c["dimension"], c["length"], c["replications"]) for c in surface.study["cells"]]
        assert cells == [(d, n, count) for d, lengths, count in recipe.sizes for n in lengths]


@pytest.mark.slow
@pytest.mark.parametrize("stem", ["johansen-ct", "kpss-c"])
def test_a_recipe_gives_its_file(stem):
    recipe = RECIPES[stem]
    size = recipe.sizes[len(recipe.sizes) // 2]
    made, kept = make(recipe._replace(sizes=[size]), 1), cm.Surface.load(FOLDER / f"{stem}.json")
    for level in (0.001, 0.05, 0.5):
        expected = kept.critical_value(level, dimension=size.dimension)
        assert made.critical_value(level) == pytest.approx(expected, rel=1e-5)


def test_rank_selection_uses_the_limits():
    walks = cm.processes.RandomWalk(dimension=2)
    tests = {
        "chosen": cm.OrderRank(max_order=1, trend="rc", procedure="johansen", level=0.1),
        "tests": cm.Johansen(order=1, trend="rc"),
    }
    draws = cm.simulate(walks, tests, length=60, replications=2000)
    rejects = draws["tests"]["trace"] > limit(tests["tests"], 2, 0.1, "trace_critical_values")
    np.testing.assert_array_equal(draws["chosen"]["rank"], rejects.cumprod(axis=1).sum(axis=1))
