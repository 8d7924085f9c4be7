import numpy as np
import pytest

import clio_mc as cm
from tests import support
from tests.figures import assert_plots
from tests.naive import memory

LONG = cm.processes.ARFIMA(d=0.3, mean=2)


@pytest.mark.parametrize(
    ("terms", "d", "loglike"), [(20, 0.3798813, -636.5335436), (100, 0.3639097, -636.9569609)]
)
def test_haslett_raftery_is_fracdiffs(terms, d, loglike):
    """From fracdiff 1.5-2, which rounds 1 + log 2π to 2.8378."""
    result = cm.HaslettRaftery(terms=terms).fit(cm.dataset("nile"))
    assert result.d == pytest.approx(d, abs=3e-6)
    assert result.loglike == pytest.approx(
        loglike - 50 * (1 + np.log(2 * np.pi) - 2.8378), abs=1e-6
    )


def test_haslett_raftery_twin():
    def twin(y):
        d = memory.least(lambda d: -memory.haslett_raftery(y[:, 0], d, 12)["loglike"], 0, 0.4999)
        return {"d": d, **memory.haslett_raftery(y[:, 0], d, 12)}

    support.assert_twin(cm.HaslettRaftery(terms=12), LONG, 70, twin, 3, 1e-5)


def test_haslett_raftery_says_when_d_is_at_a_limit():
    result = cm.HaslettRaftery().fit(cm.sample(cm.processes.ARFIMA(d=-0.3), length=300))
    assert result.at_bound
    assert result.d == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("moments", "first", "length"), [(1, 1, 37), (2, 2, 200), (2, 3, 257)])
def test_wavelet_twin(moments, first, length):
    method = cm.Wavelet(moments=moments, first_octave=first)
    support.assert_twin(method, LONG, length, lambda y: memory.wavelet(y[:, 0], moments, first))


@pytest.mark.parametrize("moments", [2, 5, 10])
def test_wavelets_are_blind_to_polynomials(moments):
    y, method = cm.sample(LONG, length=600)[:, 0], cm.Wavelet(moments=moments)
    trend = 50 * np.linspace(-1, 1, 600) ** (moments - 1)
    assert method.fit(y + trend).d == pytest.approx(method.fit(y).d, abs=1e-8)


@pytest.mark.parametrize("method", [cm.HaslettRaftery(), cm.Wavelet(first_octave=3)], ids=repr)
def test_bias_standard_error_and_contract(method):
    draws = cm.simulate(LONG, {"m": method}, length=2000, replications=400, seed=1)["m"]
    assert draws["d"].mean() == pytest.approx(0.3, abs=0.015)
    assert draws["d"].std() == pytest.approx(draws["se"][0], rel=0.15)
    support.assert_contract(method, LONG, 120)
    support.assert_invariant(method, cm.sample(LONG, length=120), "d", tolerance=1e-5)
    assert_plots(method.fit(cm.sample(LONG, length=120)))
