"""The options that give other programs' numbers."""

import numpy as np
import pytest

import clio_mc as cm
from tests import support

PRUNED = {"lags": "t-stat", "max_lags": 8, "lag_choice": "prune"}


def logs(name):
    return np.log(cm.dataset("nelson_plosser")[name].dropna())


@pytest.mark.parametrize(
    ("method", "series", "expected"),
    [
        (cm.LeeStrazicich(**PRUNED), "ip", -4.3150),
        (cm.LeeStrazicich(**PRUNED), "gnp_p", -3.1804),
        (cm.LeeStrazicich(model="both", **PRUNED), "sp", -5.5744),
        (cm.LumsdainePapell(**PRUNED), "gnp_r", -6.6526),
    ],
)
def test_break_tests_as_in_gauss(method, series, expected):
    assert method.fit(logs(series), inference=None).statistic == pytest.approx(expected, abs=5e-5)


def test_pruning_needs_t_ratios():
    with pytest.raises(cm.InputError, match="Set lags to 't-stat'"):
        cm.ZivotAndrews(lag_choice="prune")


def test_breitung_as_in_stata():
    result = cm.Breitung(lags=2, convention="stata").fit(
        np.log(cm.dataset("grunfeld")), inference=None
    )
    assert result.statistic == pytest.approx(0.8978, abs=5e-5)


@support.reference_cases("fisher")
def test_fisher_from_limiting_pvalues_as_in_plm(case):
    options, expected = case["options"], np.array(case["expected"]["unit_pvalues"])
    method = cm.FisherADF(trend=options["trend"], lags=options["lags"], unit_pvalue="limit")
    result = method.fit(support.case_data(case))
    np.testing.assert_allclose(result.unit_pvalues, expected, atol=0.004)
    assert result.statistic == pytest.approx(-2 * np.log(expected.clip(1e-5)).sum(), rel=0.015)


def test_pedroni_standardised_by_his_table():
    data, options = cm.sample(cm.processes.RandomWalk(dimension=8), length=40), {"lags": 1}
    raw = cm.Pedroni(standardize=False, **options).fit(data, inference=None)
    tabled = cm.Pedroni(moments="table", **options).fit(data, inference=None)
    assert tabled.panel_v == pytest.approx((raw.panel_v - 8.62 * 2) / 60.75**0.5)
    assert tabled.group_adf == pytest.approx((raw.group_adf + 2.03 * 2) / 0.66**0.5)
    with pytest.raises(cm.InputError, match="2 to 7 with no deterministic terms"):
        cm.Pedroni(moments="table", trend="n").fit(data)


def test_serial_correlation_of_an_adf_regression_as_in_statsmodels():
    result = cm.VARDiagnostics(test="breusch_godfrey", order=3, trend="ct").fit(logs("gnp_r"))
    assert (result.statistic, result.pvalue) == pytest.approx((0.34515983191, 0.55686590371))
