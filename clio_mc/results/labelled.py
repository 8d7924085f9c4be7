"""A result's values joined with their labels, and as pandas objects."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.errors import unknown
from clio_mc.core.laws import LEVELS, Law
from clio_mc.core.layout import Layout
from clio_mc.inference.verdicts import key
from clio_mc.results.contents import Contents
from clio_mc.results.labels import PERIOD, USUAL, About, Axis, Labels

VERDICT_PARTS = (
    "pvalue",
    "pvalue_mcse",
    "pvalue_is_bound",
    "critical_values",
    "critical_values_mcse",
)


class Test(NamedTuple):
    """One element of a test. Without inference it has no p-value, critical values or law."""

    name: str
    place: dict[str, Any]  # its label on each axis
    statistic: float
    tail: Any
    pvalue: float | None = None
    is_bound: bool = False
    critical_values: tuple[float, ...] = ()
    law: Law | None = None


class Labelled:
    def __init__(self, contents: Contents, labels: Labels) -> None:
        self.contents, self.values = contents, contents.values
        self.labels = {
            **labels,
            **{name: about for name, about in USUAL.items() if name not in labels},
        }
        # Standard errors and p-values lie along the axes of what they belong to.
        self.owners = {key(test, part): test for test in contents.tails for part in VERDICT_PARTS}
        self.owners |= {se: name for name in self.values if (se := self.se_key(name))}

    def about(self, name: str) -> About:
        return self.labels.get(name, About())

    def in_order(self) -> list[tuple[str, Any]]:
        """Arrays as the method lists them, then the rest as they came."""
        arrays = [name for name in self.labels if isinstance(self.values.get(name), np.ndarray)]
        return [(name, self.values[name]) for name in dict.fromkeys([*arrays, *self.values])]

    def se_key(self, name: str) -> str:
        se = self.about(name).se or f"{name}_se"
        return se if self.values.get(se) is not None else ""

    def errors(self, name: str) -> Any:
        """An array's standard errors, with NaN in any last columns that have none."""
        errors = np.full(self.values[name].shape, np.nan)
        if se := self.se_key(name):
            errors[..., : self.values[se].shape[-1]] = self.values[se]
        return errors

    def axes(self, name: str) -> list[tuple[str, list[Any]]]:
        """The name and labels of each. Those that the method leaves out count from 0."""
        owner, layout = self.owners.get(name, name), self.contents.sample.layout
        shape = np.shape(self.values[owner if isinstance(self.values[name], Mapping) else name])
        declared = self.about(owner).axes or [Axis("")] * len(shape)
        return [
            (axis.name, _labels(axis, size, layout)[: None if name == owner else size])
            for axis, size in zip(declared, shape, strict=True)
        ]

    def tests(self) -> list[Test]:
        """`statistic` is left out where it is only another name for one of the rest."""
        found = [test for name in self.contents.tails for test in self._elements(name)]
        others = [(test.statistic, test.pvalue) for test in found if test.name != "statistic"]
        if "statistic" in self.labels:
            return found
        return [t for t in found if t.name != "statistic" or (t.statistic, t.pvalue) not in others]

    def _elements(self, name: str) -> Iterator[Test]:
        axes, laws = self.axes(name), self.contents.laws.get(name, ())
        places = itertools.product(*(labels for _, labels in axes))
        names = [axis or f"axis {i}" for i, (axis, _) in enumerate(axes)]
        pvalues, critical = (self.values.get(key(name, p)) for p in ("pvalue", "critical_values"))
        for i, place in enumerate(places):
            statistic, tail = _element(self.values[name], i), self.contents.tails[name]
            test = Test(name, dict(zip(names, place, strict=True)), statistic, tail)
            if pvalues is not None and critical is not None:
                test = test._replace(
                    pvalue=_element(pvalues, i),
                    is_bound=_element(self.values.get(key(name, "pvalue_is_bound"), False), i),
                    critical_values=tuple(_element(critical[level], i) for level in LEVELS),
                    law=laws[min(i, len(laws) - 1)] if laws else None,
                )
            yield test

    def to_pandas(self, name: str | None) -> Any:
        import pandas as pd

        if name is None and self.contents.tails:
            return self._test_frame()
        offered = [k for k, v in self.values.items() if is_table(v) or isinstance(v, np.ndarray)]
        offered += [k for k in self.owners if isinstance(self.values.get(k), Mapping)]
        if name is None or name not in offered:
            raise unknown("array or table", name, offered)
        value = self.values[name]
        if is_table(value):
            return pd.DataFrame(list(value))
        indexes = [self._index(*axis) for axis in self.axes(name)]
        if isinstance(value, Mapping):  # Critical values, by level.
            indexes.append(pd.Index(list(value), name="level"))
            value = np.stack(list(value.values()), axis=-1)
        if len(indexes) < 2:
            return pd.Series(np.atleast_1d(value), *indexes, name=name, copy=True)
        columns = indexes[1] if len(indexes) == 2 else pd.MultiIndex.from_product(indexes[1:])
        table = value.reshape(len(value), math.prod(value.shape[1:]))
        return pd.DataFrame(table, indexes[0], columns, copy=True)

    def _test_frame(self) -> Any:
        import pandas as pd

        tests = self.tests()
        places = dict.fromkeys(axis for test in tests for axis in test.place)
        rows = [
            {"test": test.name, **places, **test.place, "statistic": test.statistic}
            | {"pvalue": math.nan if test.pvalue is None else test.pvalue}
            | {"pvalue_is_bound": test.is_bound, "tail": test.tail}
            | {f"{level:.0%}": x for level, x in zip(LEVELS, test.critical_values, strict=False)}
            for test in tests
        ]
        # A test without an axis must not turn the others' whole numbers into floats.
        exact = {axis: pd.Series([row[axis] for row in rows], dtype=object) for axis in places}
        return pd.DataFrame(rows).assign(**exact)

    def _index(self, name: str, labels: list[Any]) -> Any:
        import pandas as pd

        layout = self.contents.sample.layout
        if name == PERIOD.name and layout.index is not None:
            rows = {layout.period(row): row for row in range(layout.length)}
            return layout.index[[rows[label] for label in labels]]
        if name == PERIOD.name and all(label.lstrip("-").isdecimal() for label in labels):
            labels = list(map(int, labels))
        return pd.Index(labels, name=name or None)


def _labels(axis: Axis, size: int, layout: Layout) -> list[Any]:
    if axis is PERIOD:
        return [layout.period(row) for row in range(layout.length - size, layout.length)]
    if isinstance(axis.labels, int):
        return list(range(axis.labels, axis.labels + size))
    return list(axis.labels)


def _element(value: Any, i: int) -> Any:
    return np.ravel(value)[i if np.ndim(value) else 0].item()


def is_table(value: Any) -> bool:
    """Whether it is a list of rows. An empty list may be one."""
    return isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value)
