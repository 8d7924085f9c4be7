"""A VAR method whose order is a criterion."""

import numpy as np
import pytest

import clio_mc as cm

LAGS = [[[0.6, 0.2], [0.0, 1.0]], [[0.0, 0.0], [0.0, -0.5]], [[0.3, 0.0], [0.0, 0.5]]]
DATA = cm.sample(cm.processes.VAR(coefficients=LAGS), length=300, seed=2)
METHODS = [
    *("johansen", "vecm", "fmvar", "granger", "toda_yamamoto", "toda_phillips", "causality_table"),
    *("var_diagnostics", "additive_vecm", "outlier_search", "permanent_transitory"),
    *("recursive_vecm", "system_convergence", "independence_graph", "causal_graph"),
]


def least_squares_order(y, fixed, most, penalty):
    """From 1, by plain regressions on the same rows."""
    rows, criteria = len(y) - most, []
    for order in range(1, most + 1):
        x = np.column_stack([fixed[most:], *(y[most - j : -j] for j in range(1, order + 1))])
        errors = y[most:] - x @ np.linalg.lstsq(x, y[most:], rcond=None)[0]
        fit = np.linalg.slogdet(errors.T @ errors)[1]
        criteria.append(fit + order * y.shape[1] ** 2 * penalty(rows) / rows)
    return 1 + int(np.argmin(criteria))


@pytest.mark.parametrize("name", METHODS)
def test_the_fit_is_that_with_the_order_chosen(name):
    chosen = cm.method(name, order="aic").fit(DATA, inference=None).to_dict()
    given = cm.method(name, order=3).fit(DATA, inference=None).to_dict()
    assert chosen.pop("order") == cm.VAROrder(criterion="aic").fit(DATA).order == 3
    assert "AIC chose order 3, from 1 to 4." in chosen.pop("notes")
    given.pop("notes")
    assert chosen.keys() == given.keys()
    numbers = [key for key, value in given.items() if isinstance(value, int | float | list)]
    assert [chosen[key] for key in numbers] == [given[key] for key in numbers]


@pytest.mark.parametrize("criterion", ["aic", "hq", "bic"])
def test_the_choice_allows_for_the_models_own_terms(criterion):
    penalty = {"aic": lambda n: 2, "hq": lambda n: 2 * np.log(np.log(n)), "bic": np.log}[criterion]
    method = cm.Johansen(order=criterion, max_order=6, trend="rt", seasonal=4, exog=2)
    time, found = np.arange(80), set()
    for seed in range(12):
        x = np.random.default_rng(seed).standard_normal(80)
        y = cm.sample(cm.processes.VAR(coefficients=LAGS), length=80, seed=seed)
        y += 3 * (time % 4 == 1)[:, None]
        fixed = np.column_stack([np.eye(4)[time % 4], time, x])
        order = method.fit(np.c_[y, x], inference=None).order
        assert order == least_squares_order(y, fixed, 6, penalty)
        found.add(order)
    assert len(found) > 1


def test_p_values_are_those_of_that_order_and_say_so():
    chosen, given = (cm.Johansen(order=k).fit(DATA, replications=199) for k in ("bic", 3))
    np.testing.assert_array_equal(chosen.trace_pvalue, given.trace_pvalue)
    assert "take the order as given" in chosen.notes[-1]


def test_a_short_sample_lowers_only_the_default_limit():
    assert "from 1 to 3" in cm.VECM(order="aic").fit(DATA[:13]).notes[-1]
    with pytest.raises(cm.InputError, match="needs a length"):
        cm.VECM(order="aic", max_order=4).fit(DATA[:13])
    assert "larger max_order" in cm.VECM(order="aic", max_order=3).fit(DATA).notes[-1]


def test_a_simulation_needs_a_number():
    with pytest.raises(cm.InputError, match="In a simulation give a number"):
        cm.simulate(
            cm.processes.RandomWalk(dimension=2),
            {"j": cm.Johansen(order="aic")},
            length=50,
            replications=8,
        )
