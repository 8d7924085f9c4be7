"""Series that are flat for long, that move closely together, or that come in other units."""

import numpy as np
import pytest

import clio_mc as cm

WALK = np.random.default_rng(0).standard_normal(10).cumsum()
PEGGED = np.r_[np.zeros(90), WALK]


def test_a_lag_rule_skips_singular_candidates():
    result = cm.ADF().fit(PEGGED, inference=None)
    assert result.method.max_lags == 8
    assert result.statistic == cm.ADF(lags=result.lags).fit(PEGGED, inference=None).statistic
    assert "singular" in result.notes[0]
    with pytest.raises(cm.InputError, match="singular"):
        cm.ADF(lags=9).fit(PEGGED, inference=None)


@pytest.mark.parametrize("y", [PEGGED, PEGGED[::-1]], ids=["floated", "pegged"])
@pytest.mark.parametrize(
    "method",
    [cm.ADF(lags="t-stat"), cm.DFGLS(), cm.NgPerron(), cm.Perron(break_fraction=0.5)],
    ids=repr,
)
def test_every_rule_gives_the_fit_with_the_lags_that_it_reports(method, y):
    result = method.fit(y, inference=None)
    fixed = method.with_options(lags=result.lags).fit(y, inference=None)
    assert result.statistic == pytest.approx(fixed.statistic, rel=1e-4)


def test_rules_for_several_series_skip_them_too():
    other = np.random.default_rng(1).standard_normal(100).cumsum()
    assert cm.Breitung().fit(np.c_[PEGGED, other], inference=None).unit_lags.max() <= 8
    late = np.c_[other, np.r_[np.zeros(96), WALK[:4]]]
    assert len(cm.VAROrder().fit(late).criteria) < 5
    assert cm.Causality(causing=1, form="levels").fit(late, inference=None).causing_lags < 4


def test_an_exact_recursion_is_still_refused():
    with pytest.raises(cm.InputError, match="exact function"):
        cm.ADF().fit(np.sin(np.arange(100) / 3), inference=None)


@pytest.mark.parametrize("spread", [1e-3, 1e-4])
@pytest.mark.parametrize(
    ("method", "key"),
    [
        (cm.Johansen(), "trace"),
        (cm.Johansen(trend="rt", order=3), "trace"),
        (cm.VECM(), "loglike"),
        (cm.OrderRank(), "criterion_value"),
        (cm.VAROrder(), "criteria"),
        (cm.VARDiagnostics(), "statistic"),
        (cm.Granger(), "wald"),
        (cm.TodaPhillips(rank=1), "walds"),
        (cm.EngleGranger(), "statistic"),
        (cm.FMOLS(bandwidth=4), "long_run_variance"),
    ],
    ids=repr,
)
def test_a_tight_pair_keeps_its_digits(method, key, spread):
    """These results are the same for (a, b) as for (a - b, b), which is well conditioned."""
    steps, noise = np.random.default_rng(0).standard_normal((2, 100_000))
    b = steps.cumsum()
    a = b + spread * noise
    tight, apart = (method.fit(np.c_[y, b], inference=None)[key] for y in (a, a - b))
    np.testing.assert_allclose(tight, apart, 1e-5)


def test_a_tight_pair_in_one_replication_leaves_the_others_their_bits():
    def pair(rng, length, some):
        b, noise = rng.standard_normal(length).cumsum(), rng.standard_normal(length)
        return np.c_[b + noise * (1e-4 if rng.random() < some else 1.0), b]

    process = cm.processes.Custom(pair, some=0.5)
    mixed = cm.simulate(process, {"j": cm.VECM()}, length=300, replications=16)["j"]
    assert not mixed["status"].any()
    for i in range(16):
        alone = cm.VECM().fit(cm.sample(process, length=300, replication=i))
        np.testing.assert_array_equal(alone.beta_se, mixed["beta_se"][i])


@pytest.mark.parametrize("method", [cm.Johansen(), cm.VECM(), cm.EngleGranger()], ids=repr)
def test_a_combination_is_still_named(method):
    x = np.random.default_rng(0).standard_normal((200, 2)).cumsum(axis=0)
    with pytest.raises(cm.InputError, match="linear combination"):
        method.fit(np.c_[np.round(x @ [0.3, 0.7], 8), x], inference=None)


@pytest.mark.parametrize(
    ("method", "key"),
    [
        (cm.FMOLS(), "bandwidth"),
        (cm.FMOLS(prewhiten=True), "long_run_variance"),
        (cm.HansenLc(bandwidth="andrews"), "statistic"),
        (cm.PhillipsOuliaris(test_type="Pz"), "statistic"),
        (cm.FMVAR(), "bandwidth"),
        (cm.Granger(estimator="fm"), "wald"),
        (cm.CausalityTable(), "wald_fm"),
        (cm.LongRunCovariance(), "bandwidth"),
    ],
    ids=repr,
)
def test_andrews_bandwidth_is_scale_free_or_says_that_it_is_not(method, key):
    data = cm.sample(cm.processes.VAR(coefficients=[[[0.8, 0.2], [0, 1]]]), length=200, seed=1)
    for scale_free in (False, True):
        one, other = (
            method.with_options(scale_free=scale_free).fit(data * [1, k], inference=None)
            for k in (1e-3, 1e3)
        )
        assert np.allclose(one[key], other[key], 1e-8, 0) == scale_free
        assert any("units" in note for note in one.notes) != scale_free


def test_the_scale_free_bandwidth_is_andrews_on_standardised_series():
    data = cm.sample(cm.processes.VAR(coefficients=[[[0.7, 0], [0, 0.2]]]), length=200, seed=1)
    standardised = data / np.linalg.norm((data - data.mean(axis=0))[1:], axis=0)
    assert cm.LongRunCovariance(scale_free=True).fit(data * [1, 50]).bandwidth == pytest.approx(
        cm.LongRunCovariance().fit(standardised).bandwidth
    )


@pytest.mark.parametrize(
    "method", [cm.FMOLS(bandwidth=5), cm.Park(), cm.Granger(), cm.PhillipsOuliaris()], ids=repr
)
def test_other_bandwidths_need_no_note(method):
    data = cm.sample(cm.processes.RandomWalk(dimension=2), length=80)
    assert not any("units" in note for note in method.fit(data, inference=None).notes)
