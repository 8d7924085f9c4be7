"""A bootstrap test as a statistic."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field, PlainSerializer

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.limits import check_lags
from clio_mc.core.options import Positive
from clio_mc.core.plan import Plan
from clio_mc.inference.bootstraps import chosen_scheme
from clio_mc.inference.model import NullModel
from clio_mc.inference.nested import nested_plan
from clio_mc.inference.nested_python import Design
from clio_mc.methods.base import Method
from clio_mc.results.result import Result

_DRAWS = 399


class Bootstrap(Method):
    """The bootstrap of `method`, for simulations: each replication fits the null to its own
    sample, as `fit` would, resamples that, and compares.

    The outputs are those of `method`, and a p-value for each test: `pvalue` for `statistic`,
    `trace_pvalue` for `trace`, and so on. Rank tests add `rank`, the first that is not rejected
    (Cavaliere, Rahbek and Taylor 2012). With `warp`, a replication has a single draw, `resampled`,
    and its test is judged against the draws of all (Giacomini, Politis and White 2013).
    """

    name = "bootstrap"
    title = "Bootstrap test"
    variable_range = (1, None)

    method: Annotated[Any, PlainSerializer(lambda method: repr(method))]
    """The test, such as cm.ADF() or a statistic of your own that has a `tail`."""
    scheme: str | None = None
    """As the `bootstrap` of `fit`: "sieve", "residual" or "wild". By default as there."""
    draws: Annotated[Positive, Field(ge=19, le=10**6)] = _DRAWS
    """Bootstrap samples for each replication."""
    warp: bool = False
    """Use the warp-speed method: one draw for each replication, and all of them pooled."""

    def __init__(self, method: Method, **options: Any) -> None:
        if not isinstance(method, Method) or isinstance(method, Bootstrap):
            raise InputError(
                'Bootstrap needs a test, such as cm.ADF() or cm.Statistic(function, tail="left"), '
                f"not {method!r:.80}."
            )
        super().__init__(**{"method": method, **options})
        if self.warp and self.draws != _DRAWS:
            raise InputError("warp takes one draw for each replication, so leave draws out.")

    @property
    def function(self) -> Any:
        """The user's function that it runs, if any."""
        return getattr(self.method, "function", None)

    def _plan(self, layout: Layout) -> Plan:
        return self._around(self.method.plan(layout), layout)

    def plan_from(self, layout: Layout, samples: Iterable[Floats]) -> Plan:
        check_lags(self.method, layout.dimension)
        return self._around(self.method.plan_from(layout, samples), layout)

    def _around(self, plan: Plan, layout: Layout) -> Plan:
        if not plan.tests:
            raise InputError(
                f"{self.method!r:.80} has no test to bootstrap. A statistic of your own needs a tail."
            )
        hypothesis = self.method.hypothesis(layout)
        scheme = chosen_scheme(self.method.name, hypothesis.schemes, self.scheme)
        design = Design(scheme, 0 if self.warp else self.draws, getattr(self.method, "level", 0.05))
        return nested_plan(plan, hypothesis, layout, design)

    def fit(self, data: Any, **settings: Any) -> Result:
        """The method's own `fit`, by default with this bootstrap and this many draws."""
        if settings.setdefault("inference", "bootstrap") == "bootstrap":
            settings = {"bootstrap": self.scheme, "replications": self.draws, **settings}
        result: Result = self.method.fit(data, **settings)
        return result

    def null_model(self, layout: Layout, data: Data | None = None) -> NullModel:
        model: NullModel = self.method.null_model(layout, data)
        return model

    def specification(self) -> dict[str, Any]:
        options = {k: v for k, v in self.chosen_options().items() if k != "method"}
        return {**self.method.specification(), "bootstrap": options}


def bootstrap_options(stated: Any) -> dict[str, Any]:
    """From the value of `bootstrap` in a statistic's table: a table, a scheme, or true."""
    if isinstance(stated, Mapping) and "method" not in stated:
        return dict(stated)
    if isinstance(stated, str) or stated is True:
        return {} if stated is True else {"scheme": stated}
    raise InputError('bootstrap takes a table such as { scheme = "wild", draws = 399 }.')
