"""The panel statistics against outside values and plain twins."""

import numpy as np
import pytest
from scipy import special

import clio_mc as cm
from tests import support
from tests.naive import panels as naive
from tests.naive.adf import adf
from tests.naive.unitroot import phillips_perron

PANEL = cm.processes.Panel(units=4, rho=0.9, rho_spread=0.1, ar=0.4, loading=1, mean=[5, 0.1])
LAGS = [0, 2, "aic", "t-stat"]


def assert_twin(method, twin):
    """On balanced panels in a simulation, and on a ragged one as data."""
    support.assert_twin(method, PANEL, 41, lambda y: twin(naive.units(y, method.demean)), 9)
    if not method.demean:
        ragged = cm.sample(PANEL, length=41)
        ragged[:7, 0] = ragged[-7:, 1] = ragged[:2, 3] = ragged[-11:, 3] = np.nan
        result = method.fit(ragged, inference=None)
        for key, value in twin(naive.units(ragged)).items():
            assert result[key] == pytest.approx(value, 1e-8), key


@support.reference_cases("llc")
def test_llc_reference_values(case):
    support.assert_matches(cm.method("llc", **case["options"]).fit(support.case_data(case)), case)


@support.reference_cases("ips")
def test_ips_reference_values(case):
    data = support.case_data(case)
    support.assert_matches(cm.method("ips", **case["options"]).fit(data), case)
    simulated = cm.ImPesaranShin(trend=case["options"]["trend"], lags=case["options"]["lags"])
    result = simulated.fit(data, inference=None)
    assert result.mean_t == pytest.approx(case["options"]["mean_t"], abs=0.02)
    assert result.var_t == pytest.approx(case["options"]["var_t"], rel=0.05)


@support.reference_cases("hadri")
def test_hadri_reference_values(case):
    result = cm.Hadri(**case["options"]).fit(support.case_data(case), inference="asymptotic")
    support.assert_matches(result, case)
    assert result.asymptotic_pvalue == pytest.approx(case["expected"]["pvalue"], rel=1e-6, abs=0)


@support.reference_cases("fisher")
def test_fisher_reference_values(case):
    """The reference's unit p-values are asymptotic; ours are for 19 to 30 periods."""
    options = {key: case["options"][key] for key in ("trend", "lags")}
    result = cm.FisherADF(**options).fit(support.case_data(case))
    support.assert_matches(result, case, skip=["statistic", "pvalue", "unit_pvalues", "choi_z"])
    np.testing.assert_allclose(result.unit_pvalues, case["expected"]["unit_pvalues"], atol=0.08)


@pytest.mark.parametrize("demean", [False, True])
@pytest.mark.parametrize("lags", LAGS)
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_ips_twin(trend, lags, demean):
    method = cm.ImPesaranShin(
        trend=trend, lags=lags, max_lags=4, mean_t=-1.5, var_t=0.8, demean=demean
    )
    assert_twin(method, lambda units: naive.ips(units, trend, lags, 4, -1.5, 0.8))


@pytest.mark.parametrize("lags", LAGS)
@pytest.mark.parametrize(("trend", "demean"), [("n", False), ("c", True), ("ct", False)])
def test_llc_twin(trend, lags, demean):
    method = cm.LevinLinChu(
        trend=trend, lags=lags, max_lags=4, mu_star=-0.5, sigma_star=0.8, demean=demean
    )
    assert_twin(method, lambda units: naive.llc(units, trend, lags, 4, -0.5, 0.8))


@pytest.mark.parametrize("lags", LAGS)
@pytest.mark.parametrize(("trend", "demean"), [("c", False), ("c", True), ("ct", False)])
@pytest.mark.parametrize("convention", ["filter", "stata"])
def test_breitung_twin(trend, lags, demean, convention):
    method = cm.Breitung(trend=trend, lags=lags, max_lags=4, demean=demean, convention=convention)
    assert_twin(method, lambda units: naive.breitung(units, trend, lags, 4, convention))


@pytest.mark.parametrize("lags", [0, 3, "auto"])
@pytest.mark.parametrize(("heteroskedastic", "df_adjust"), [(True, False), (False, True)])
@pytest.mark.parametrize(("trend", "demean"), [("c", True), ("ct", False)])
def test_hadri_twin(trend, demean, heteroskedastic, df_adjust, lags):
    options = {"lags": lags, "heteroskedastic": heteroskedastic, "df_adjust": df_adjust}
    method = cm.Hadri(trend=trend, demean=demean, **options)
    assert_twin(method, lambda units: naive.hadri(units, trend, **options))


@pytest.mark.parametrize(
    ("panel_test", "unit_test", "twin"),
    [
        (cm.FisherADF, cm.ADF, lambda y: adf(y, "ct", 2)),
        (cm.FisherPP, cm.PhillipsPerron, lambda y: phillips_perron(y, "ct", 2)),
    ],
    ids=["adf", "pp"],
)
def test_fisher_combines_the_pvalues_of_its_units(panel_test, unit_test, twin):
    data = cm.sample(PANEL, length=41)
    data[:20, 1] = np.nan
    result, units = panel_test(trend="ct", lags=2).fit(data), naive.units(data)
    np.testing.assert_allclose(result.unit_statistics, [twin(y)["statistic"] for y in units])
    alone = [unit_test(trend="ct", lags=2).fit(y).pvalue for y in units]
    np.testing.assert_allclose(result.unit_pvalues, alone, atol=0.012)  # four standard errors
    assert result.statistic == pytest.approx(-2 * np.log(result.unit_pvalues).sum())
    assert result.choi_z == pytest.approx(special.ndtri(result.unit_pvalues).sum() / 2, abs=0.01)
    assert result.pvalue == pytest.approx(special.chdtrc(8, result.statistic))
