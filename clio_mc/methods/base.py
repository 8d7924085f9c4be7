"""What every method shares. One definition serves data and simulation.

A method states its options as fields and writes `_plan`; its other private members have defaults
that suit a unit-root test. The layers below never see it. They get two plain values: `plan`, for
the engine, and `null_model`, for inference.
"""

import abc
import contextlib
import functools
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from clio_mc.core.errors import InputError, explained, whole_number
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.limits import check_lags
from clio_mc.core.options import Options
from clio_mc.core.plan import Plan, Status
from clio_mc.data.checks import as_data, explain_singularity, require_noise
from clio_mc.data.roles import Cast, as_series
from clio_mc.engine.simulator import check_seed
from clio_mc.engine.single import evaluate
from clio_mc.inference.assumptions import misfit_notes
from clio_mc.inference.bootstraps import bootstrap_nulls
from clio_mc.inference.choice import check_request, choose
from clio_mc.inference.hypotheses import Allowance, Hypothesis, unit_roots, walks
from clio_mc.inference.limits import registered_laws
from clio_mc.inference.model import NullModel
from clio_mc.inference.nulls import DEFAULT_SEED, Null, Sampling
from clio_mc.inference.surface import Surface
from clio_mc.inference.verdicts import Laws, verdicts
from clio_mc.methods.terms import POLYNOMIAL_TERMS
from clio_mc.results.contents import Contents
from clio_mc.results.labels import Labels
from clio_mc.results.result import Result, extended, plot_tests

_T = TypeVar("_T")
_LAGS_SKIPPED = (
    "A flat or straight stretch makes the regressions with the most lags singular, so the rule "
    "chose among the others. The heading shows the limit. With so little variation, a p-value "
    "may be far out."
)


class Request(NamedTuple):
    """The inference that `fit` was asked for."""

    inference: str | Surface | None
    bootstrap: str | None
    sampling: Sampling


class Method(Options):
    name: ClassVar[str]
    title: ClassVar[str]
    _offers: ClassVar[tuple[str, ...]] = ("fit", "name", "title")
    _hypotheses: ClassVar[tuple[str, str] | None] = None  # the null and the alternative, in words
    variable_range: ClassVar[tuple[int, int | None]] = (1, 1)  # the fewest and the most it takes
    _allows_gaps: ClassVar[bool] = False  # NaN inside the sample reaches the plan
    # So does NaN at the ends of single columns; with both, so does a column that is all NaN.
    _allows_ragged: ClassVar[bool] = False

    @abc.abstractmethod
    def _plan(self, layout: Layout) -> Plan:
        """Resolve labels and defaults for this sample, or say why it will not do."""

    def _in_roles(self, data: Data) -> Cast:
        """The columns as the plan takes them. See `data.roles` for those of panels."""
        return as_series(data, self.variable_range[1])

    def _plan_layout(self, layout: Layout) -> Layout:
        """Without its periods unless an option may name one, so that windows share a plan."""
        return layout if layout.periods is None or self.chosen_labels() else layout.undated()

    def _plan_for(self, data: Data) -> Plan:
        """The plan that `fit` uses, for a method that must see which values are missing."""
        return self.plan(data.layout)

    @property
    def _allowance(self) -> Allowance:
        """What the statistic allows for by itself."""
        trend = getattr(self, "trend", None)
        return Allowance(POLYNOMIAL_TERMS.get(trend) if isinstance(trend, str) else None)

    def _null(self, layout: Layout) -> Hypothesis:
        """The null of the tests. It gives them a simulation, a bootstrap and their notes."""
        tests = self.plan(layout).tests
        if all(test.law for test in tests):
            return Hypothesis(walks(layout.dimension))
        return unit_roots(layout, self._allowance._replace(bears_drift=tests[0].tail == "left"))

    def _check(self, data: Data) -> None:
        """Refuse data on which the statistic would mean nothing."""
        if not self._allows_gaps:
            require_noise(data, range(data.layout.dimension))

    def _shorter_searches(self, layout: Layout) -> Iterable[Self]:
        """For a method that chooses its lags: itself with one candidate fewer, then two, and so on."""
        return ()

    def _check_results(self, data: Data, values: dict[str, Any]) -> None:
        """Name the cause of a failure, if the outputs marked `detail` show it."""

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        """Results to add or restate on data, such as dates by label. `values` has any p-values."""
        return {}

    def _follow_up(self, result: Result, request: Request) -> Result:
        """The result, with whatever takes further tests or simulations. See `extended`."""
        return result

    def _labels(self, result: Result) -> Labels:
        """What the results are, and what lies along each axis of an array. Asked only for show."""
        return {}

    def _plot(self, result: Result, figure: Any) -> None:
        plot_tests(result, figure)

    def fit(
        self,
        data: Any,
        *,
        inference: str | Surface | None = "simulated",
        bootstrap: str | None = None,
        replications: int | None = None,
        seed: int = DEFAULT_SEED,
        workers: int | None = None,
    ) -> Result:
        """Apply the method to an array, Series or DataFrame: (time,) or (time, variable).

        By default the null is simulated at this sample's size with these options, unless
        the statistic has a standard limit. `inference` may also be "asymptotic", "bootstrap",
        a `Surface`, or None for the statistic alone. `bootstrap` is "wild", or by default
        "sieve" ("residual" for a VAR; a panel's default is "wild"). The result's `notes` say if the
        data contradict the null.
        """
        check_request(inference, bootstrap)
        if replications is not None:
            replications = whole_number("replications", replications, 19)
        request = Request(inference, bootstrap, Sampling(replications, check_seed(seed), workers))
        result = self._result(data, request)
        settled: Method = result.method  # It may have a chosen order, or fewer lags to try.
        return settled._follow_up(result, request)

    def _sample(self, data: Any) -> tuple[Data, list[str]]:
        return as_data(data, self._allows_gaps, self._allows_ragged, self.chosen_labels())

    def _result(self, data: Any, request: Request) -> Result:
        sample, notes = self._sample(data)
        sample, assumed = self._in_roles(sample)
        with explained(notes):
            plan = self._plan_for(sample)
        notes += assumed
        self._check(sample)
        values, status = evaluate(plan, sample.values)
        if status == Status.DEGENERATE and (shorter := self._without_singular_lags(sample)):
            return extended(shorter._result(data, request), [_LAGS_SKIPPED])
        self._check_results(sample, values)
        if status == Status.NOT_CONVERGED:
            raise InputError(f"{self.name} did not converge on these data. Try a simpler model.")
        if status != Status.OK:
            raise explain_singularity(sample)
        laws: Laws = {}
        if plan.tests:
            values["inference"] = None
        if plan.tests and request.inference:
            model = self._null_model(plan, sample.layout, sample)
            values["inference"], laws, caveats = choose(model, *request)
            notes = [*notes, *caveats]
            values |= verdicts(plan, values, laws)
            sources = dict.fromkeys(laws[test.name][0].description for test in plan.tests)
            values["null_distribution"] = "; ".join(sources)
        values |= self._report(sample, values)
        tails = {test.name: str(test.tail) for test in plan.tests}
        thinned = {test: [law.thinned() for law in each] for test, each in laws.items()}
        shown = self._hypotheses, self._plot, self._labels
        return Result(Contents(self, *shown, sample, values, tails, thinned, tuple(notes)))

    def _without_singular_lags(self, data: Data) -> Self | None:
        """A series that is singular without a straight stretch follows an exact recursion."""
        bends = np.abs(np.diff(data.values, 2, axis=0)) <= 1e-13 * np.abs(data.values[2:])
        if not (bends[1:] & bends[:-1]).any():
            return None
        for method in self._shorter_searches(data.layout):
            with contextlib.suppress(InputError):
                if evaluate(method._plan_for(data), data.values)[1] == Status.OK:
                    return method
        return None

    def null_model(self, layout: Layout, data: Data | None = None) -> NullModel:
        """The null of the tests on a sample of this size. Only data give it a bootstrap."""
        plan = self.plan(layout) if data is None else self._plan_for(data)
        return self._null_model(plan, layout, data)

    def _null_model(self, plan: Plan, layout: Layout, data: Data | None) -> NullModel:
        hypothesis, key = self.hypothesis(layout), (self, self._plan_layout(layout))
        is_ragged = data is not None and self._allows_ragged and bool(np.isnan(data.values).any())
        # A period that is drawn at random may lack some units.
        schemes = [s for s in hypothesis.schemes if data and (s == "wild" or not is_ragged)]

        def simulated() -> Sequence[Null]:
            if hypothesis.nulls:
                return hypothesis.nulls(data.values if data else None)
            process, words = hypothesis.simulated()
            return [Null(process, self.plan(layout), layout.length, words, key)]

        def limits() -> Laws:
            options = dict(self), self.chosen_options()
            return registered_laws(self.name, *options, plan.tests, layout.dimension)

        def bootstrap(scheme: str) -> Sequence[Null]:
            assert data
            return bootstrap_nulls(
                hypothesis, plan if is_ragged else self.plan(layout), data, scheme
            )

        def misfit(scheme: str | None) -> Sequence[str]:
            about = hypothesis.assumptions
            return misfit_notes(about, data.values, schemes, scheme) if about and data else ()

        return NullModel(
            self.name,
            self.specification,
            plan.tests,
            layout,
            simulated=simulated,
            schemes=schemes,
            bootstrap=bootstrap,
            misfit=misfit,
            limits=hypothesis.limits or limits,
            key=None if hypothesis.nulls and not hypothesis.ignores_data else key,
        )

    def plan_from(self, layout: Layout, samples: Iterable[Floats]) -> Plan:
        """The plan for a simulation that starts with `samples`, which are drawn only if read."""
        return self.plan(layout)

    def plan(self, layout: Layout) -> Plan:
        """What the engine runs on samples of this size."""
        if wanted := self._series_wanted(layout):
            raise InputError(
                f"{self.name} takes {wanted} series, but got {layout.dimension} of length "
                f"{layout.length}. Choose the columns to use, with time running down the rows."
            )
        return self._made(_cached_plan, layout)

    def _series_wanted(self, layout: Layout) -> str | None:
        """How many it takes, in words, if the sample has too few or too many."""
        fewest, most = self.variable_range
        if fewest <= layout.dimension <= (most or layout.dimension):
            return None
        if most is None:
            return f"at least {fewest}"
        return str(fewest) if fewest == most else f"{fewest} to {most}"

    def hypothesis(self, layout: Layout) -> Hypothesis:
        """The null on samples of this size."""
        return self._made(_cached_hypothesis, layout)

    def _made(self, make: "functools._lru_cache_wrapper[_T]", layout: Layout) -> _T:
        try:
            hash(self)
        except TypeError:
            return make.__wrapped__(self, layout)
        with contextlib.suppress(InputError):  # It is raised again below, with the periods' labels.
            return make(self, self._plan_layout(layout))
        return make(self, layout)

    def specification(self) -> dict[str, Any]:
        """The table that states this method in a study."""
        return {"method": self.name, **self.chosen_options()}


@functools.lru_cache(maxsize=32)
def _cached_plan(method: Method, layout: Layout) -> Plan:
    check_lags(method, layout.dimension)
    return method._plan(layout)


@functools.lru_cache(maxsize=32)
def _cached_hypothesis(method: Method, layout: Layout) -> Hypothesis:
    return method._null(layout)
