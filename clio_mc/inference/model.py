"""All that inference knows of a method: one description of its null, in plain values."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from clio_mc.core.layout import Layout
from clio_mc.core.plan import Output
from clio_mc.inference.nulls import Null
from clio_mc.inference.verdicts import Laws


class NullModel(NamedTuple):
    """The null of a method's tests on one sample. Each way to a law costs time to set up, and
    only one is taken, so each comes as a function.

    `simulated` and `bootstrap` give one null, or one for each element of the tests.
    """

    name: str
    specification: Callable[[], Mapping[str, Any]]  # the method's table
    tests: Sequence[Output]
    layout: Layout
    simulated: Callable[[], Sequence[Null]]
    schemes: Sequence[str]  # of the bootstrap, the default first
    bootstrap: Callable[[str], Sequence[Null]]  # from the scheme
    misfit: Callable[
        [str | None], Sequence[str]
    ]  # notes on what the data contradict, from any scheme
    limits: Callable[[], Laws]  # of the tests that have no standard law
    key: Hashable | None  # shared by the samples that share a simulated null, if that is known
