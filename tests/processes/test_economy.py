import numpy as np
import pytest
from scipy import optimize

import clio_mc as cm

Economy = cm.processes.Economy
ECONOMIES = [
    Economy(),
    Economy(
        gratitude=0.7, schooling_elasticity=0.3, population=3, productivity=2, risk_aversion=0.7
    ),
]
each_economy = pytest.mark.parametrize("economy", ECONOMIES, ids=["default", "other"])


def best_plan(e, wage, growth, skill, childs_hours):
    """Hours and both consumptions of a parent, from (1) to (4) by a general optimiser."""

    def consumption(x):
        childs = wage * np.exp(growth) * e.schooling_scale * (1 - x[0]) ** e.schooling_elasticity
        now = wage * skill * x[0] * (1 - e.gratitude) - x[1] * wage
        return np.array(
            [now, x[1] * wage * np.exp(e.interest) + childs * childs_hours * e.gratitude]
        )

    def loss(x):
        if not 0 < x[0] < 1 or (c := consumption(x) / wage).min() <= 0:
            return np.inf
        return -(c ** (1 - e.risk_aversion)) @ [1, np.exp(-e.impatience)] / (1 - e.risk_aversion)

    x = optimize.minimize(loss, [0.5, 0], method="Nelder-Mead", tol=1e-12).x
    return x[0], *consumption(x)


@each_economy
def test_the_steady_state_is_each_parents_optimum(economy):
    for state in economy.equilibria():
        books = economy.accounts(state, 10)
        found = best_plan(economy, books.wage, state.growth, state.human_capital, state.hours)
        expected = state.hours, books.consumption_now, books.consumption_retired
        assert found == pytest.approx(expected, rel=1e-5)


@each_economy
def test_so_is_every_step_of_a_path(economy):
    path = economy.hours_path(0.5, 0.4, 0.8, 5)
    for before, now, after in zip([0.5, *path], path, path[1:], strict=False):
        skill = (1 - before) ** economy.schooling_elasticity
        assert best_plan(economy, 1, 0.8, skill, after)[0] == pytest.approx(now, rel=1e-5)


@each_economy
def test_budgets_add_up(economy):
    state = economy.equilibria()[-1]
    earlier, books = economy.accounts(state, 99), economy.accounts(state, 100)
    assert books.output / earlier.output == pytest.approx(np.exp(state.growth))
    assert books.income == pytest.approx(books.consumption + books.saving)
    assert books.income == pytest.approx(books.wages + earlier.saving * np.exp(economy.interest))
    retired = earlier.saving * np.exp(economy.interest) + economy.gratitude * books.wages
    assert economy.population * earlier.consumption_retired == pytest.approx(retired)


@each_economy
def test_firms_maximise_profit_good_by_good(economy):
    e, state = economy, economy.equilibria()[-1]
    labour = e.productivity * (state.hours * state.human_capital * e.population) ** e.labour_share
    x = optimize.minimize_scalar(
        lambda x: e.interest * x - labour * x**e.capital_share,
        bounds=(0, 9),
        options={"xatol": 1e-9},
    ).x
    counts = [round(share * e.inventions * 5) for share in e.type_shares[: state.types]]
    quality = sum(np.exp(e.quality_step * np.arange(count)).sum() for count in counts)
    books = e.accounts(state, 5)
    expected = labour * x**e.capital_share * quality, x * quality
    assert (books.output, books.capital) == pytest.approx(expected, rel=1e-6)


def test_adoption_weighs_a_goods_profit_against_its_cost():
    """(8) and (35) for the newest good of each type, from the levels of wages and output."""
    e, time = Economy(), 200
    for state in e.equilibria():
        books, h = e.accounts(state, time), state.human_capital
        quality = np.exp(state.growth * time)
        profit = books.profit / (quality / np.expm1(e.quality_step)) * quality
        costs = np.array(e.difficulties) / h**e.learning_elasticity * books.wage * h
        assert state.types == np.sum(profit >= costs * np.exp(e.interest))


@pytest.mark.parametrize("gamma", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("growth", [0.0, 0.6, 1.5])
def test_stability_is_that_of_the_paths(gamma, growth):
    economy = Economy(schooling_elasticity=gamma)
    state = economy.steady_state(growth)
    end = economy.hours_path(state.hours, state.hours + 1e-4, growth, 2000)[-3:]
    assert state.stable == np.allclose(end, state.hours, atol=1e-6, rtol=0)


def test_equilibria_are_all_the_crossings_and_a_passing_reform_lasts():
    economy = Economy()
    low, middle, _ = states = economy.equilibria()
    assert {economy.settle(h) for h in np.linspace(0.01, 1, 200)} == set(states)
    assert [state.growth for state in states] == pytest.approx([0.4, 0.6, 1.0])
    reformed = economy.with_options(environment=1.15).settle(low.human_capital)
    assert economy.settle(reformed.human_capital) == middle


def test_the_neoclassical_case():
    economy = Economy(labour_share=0, type_shares=[0.25] * 4, difficulties=[0, 1, 2, 3])
    (state,) = economy.equilibria()
    first, second = (economy.accounts(state, time) for time in (100, 101))
    technology = [np.log(books.output / books.capital**0.3) for books in (first, second)]
    assert np.diff(technology) == pytest.approx(0.1 * 0.25 * 20 * (1 - 0.3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"economy": {"type_shares": [0.5, 0.6, 0.1]}}, "sum to 1"),
        ({"economy": {"difficulties": [0, 1]}}, "a value for each"),
        ({"economy": {"labour_share": 0.7}}, "less than 1"),
        ({"economy": {"schooling_elasticity": 1.5}}, "schooling_elasticity"),
        ({"human_capital": 2}, "between 0 and schooling_scale"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.processes.GrowthClubs(**options)


@pytest.mark.parametrize(("one_stream", "rank"), [(False, 2), (True, 3)])
def test_clubs_grow_and_cointegrate_as_the_model_says(one_stream, rank):
    process = cm.processes.GrowthClubs(one_stream=one_stream)
    y = cm.sample(process, length=4000)
    assert np.diff(y, axis=0).mean(axis=0) == pytest.approx([0.4, 0.4, 1, 1], abs=0.02)
    assert (y[:, 0] - y[:, 1]).var() == pytest.approx(2 * 0.01 / 0.75, rel=0.1)
    roots = cm.Johansen(order=2).fit(y, inference=None).eigenvalues
    assert np.sum(roots > 0.02) == rank


def test_a_study_states_the_economy():
    process = cm.processes.GrowthClubs(economy=Economy(environment=2), human_capital=0.6)
    study = cm.Study(process=process, statistics={"adf": cm.ADF()}, length=50, replications=8)
    assert study.to_dict()["process"]["economy"] == {"environment": 2}
    assert cm.Study.from_dict(study.to_dict()).to_dict() == study.to_dict()
