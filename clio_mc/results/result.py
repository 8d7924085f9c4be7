"""What `fit` returns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from clio_mc.core.errors import InputError, unknown
from clio_mc.inference.verdicts import Laws
from clio_mc.results.contents import Contents
from clio_mc.results.display import summary, summary_html
from clio_mc.results.labelled import Labelled
from clio_mc.results.plots import plot_array, plot_nulls

_OF_MAPPINGS = ("keys", "items", "values", "get")


class Result:
    """A method's results on one sample, as attributes or by key. It never changes.

    `method` is the method that made it, and `notes` lists anything worth knowing about the
    sample or the inference. Print it for a summary. `dict(result)` has every value, and a list
    of results makes the rows of a DataFrame.
    """

    _contents: Contents
    _values: Mapping[str, Any]

    def __init__(self, contents: Contents) -> None:
        vars(self).update(
            method=contents.method,
            notes=contents.notes,
            sample=contents.sample,
            tails=contents.tails,
            _contents=contents,
            _values=contents.values,
        )

    def __getattr__(self, name: str) -> Any:
        values = vars(self).get("_values", {})
        if name in values:
            return values[name]
        if name in _OF_MAPPINGS:  # Here, since a result may have a key of that name.
            return getattr(values, name)
        if name == "__next__":  # pandas prints a Mapping that has this whole, without its length.
            return None
        if name.endswith(("pvalue", "critical_values")) and values.get("inference", "") is None:
            return None
        raise AttributeError(str(unknown("result", name, values)))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a result cannot be changed; use to_dict() for a copy that can")

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __dir__(self) -> list[str]:
        return sorted([*self._values, "method", "notes", "plot", "to_dict", "to_pandas"])

    def to_pandas(self, name: str | None = None) -> Any:
        """The array or table `name`, labelled by its variables and periods; by default the tests.

        A vector becomes a Series and a matrix a DataFrame. Further axes are levels of the columns.
        """
        return self._labelled().to_pandas(name)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as JSON values: arrays become lists, keys strings, and NaN None."""
        layout = self.sample.layout
        about = {
            "method": self.method.name,
            "options": self.method.model_dump(mode="json", by_alias=True),
            "variables": layout.names,
            "length": layout.length,
            "start": layout.period(0),
            "end": layout.period(layout.length - 1),
        }
        return {
            name: _jsonable(value)
            for name, value in {**about, **self._values, "notes": self.notes}.items()
        }

    def plot(self, name: str | None = None) -> Any:
        """A Matplotlib figure: the method's own, the array `name`, or with "null" each test
        against its null distribution.
        """
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(8, 4.5), layout="constrained")
        try:
            if name is None:
                self._contents.draw(self, figure)
            elif name == "null":
                plot_tests(self, figure)
            else:
                plot_array(self._labelled(), name, figure)
        except InputError:
            plt.close(figure)
            raise
        return figure

    def __repr__(self) -> str:
        return summary(self._labelled())

    def _repr_html_(self) -> str:
        return summary_html(self._labelled())

    def _labelled(self) -> Labelled:
        return Labelled(self._contents, self._contents.label(self))


# pandas makes a row of a Mapping. A result has no length, or `frame.apply(method.fit)` and
# `np.array(results)` would take it for the sequence of its keys.
Mapping.register(Result)


def null_in_words(result: Result) -> str:
    return result._contents.hypotheses[0] if result._contents.hypotheses else ""


def plot_tests(result: Result, figure: Any) -> None:
    plot_nulls(result._labelled(), figure)


def extended(
    result: Result, notes: Sequence[str] = (), laws: Laws | None = None, /, **more: Any
) -> Result:
    """A copy with further notes, the laws of tests judged afresh, and further or restated results."""
    values, notes = {**result._values, **more}, (*result.notes, *notes)
    fresh = {test: [law.thinned() for law in each] for test, each in (laws or {}).items()}
    kept = {**result._contents.laws, **fresh}
    return Result(result._contents._replace(values=values, laws=kept, notes=notes))


def _jsonable(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "specification"):
        value = value.specification()
    if isinstance(value, Mapping):
        return {str(name): _jsonable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, complex):
        return [value.real, value.imag]
    return None if isinstance(value, float) and not math.isfinite(value) else value
