"""Frozen, validated options: the base of every method and process."""

import datetime
import functools
import inspect
import textwrap
import types
import typing
from typing import Annotated, Any, ClassVar, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictStr, ValidationError

from clio_mc.core.errors import InputError, nearest, unknown
from clio_mc.core.showing import Coerced, Shown

_T = TypeVar("_T")
_MIDNIGHT = datetime.time()


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed")
    return value


def _as_label(value: Any) -> Any:
    """A period may be given as an index holds it: as a date, a pandas Period or 1974.25."""
    if isinstance(value, datetime.datetime) and not (value.tzinfo or value.time() != _MIDNIGHT):
        value = value.date()
    is_fraction = isinstance(value, float) and value % 1 > 0
    is_period = isinstance(value, datetime.date) or type(value).__name__ == "Period"
    return str(value) if is_fraction or is_period else value


def _as_sequence(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Count = Annotated[int, Field(ge=0, le=2**31), BeforeValidator(_not_boolean)]
Positive = Annotated[int, Field(ge=1, le=2**31), BeforeValidator(_not_boolean)]
PositiveReal = Annotated[float, Field(gt=0), BeforeValidator(_not_boolean)]
Share = Annotated[float, Field(gt=0, lt=1)]
Label = Annotated[
    Coerced[StrictStr | Annotated[int, BeforeValidator(_not_boolean)]], BeforeValidator(_as_label)
]
"""A variable's name or position from 0, or a period's label."""
OneOrMore = Annotated[Coerced[tuple[_T, ...]], BeforeValidator(_as_sequence)]
Rows = Coerced[tuple[tuple[float, ...], ...]]


class Options(BaseModel, metaclass=Shown):
    _offers: ClassVar[tuple[str, ...]] = ()  # to users, beside its options
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        if cls.__doc__ and cls.model_fields and cls.__init__ is Options.__init__:
            entries = (_entry(name, field) for name, field in cls.model_fields.items())
            cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__), "", "Options:", *entries])

    def __dir__(self) -> list[str]:
        return [*type(self).model_fields, *self._offers]

    def __init__(self, /, *unnamed: Any, **options: Any) -> None:
        if unnamed:
            names = ", ".join(f"{name}=" for name in type(self).model_fields)
            raise InputError(f"{type(self).__name__} takes its options by name: {names}")
        try:
            super().__init__(**{name: plain(value) for name, value in options.items()})
        except ValidationError as error:
            raise _explain(type(self), error, options) from None

    def chosen_options(self) -> dict[str, Any]:
        """The options that differ from their defaults, as JSON values.

        Random streams and stored files are keyed on these, so an option added later, with
        a default, changes neither.
        """
        return self.model_dump(mode="json", exclude_defaults=True)

    def chosen_labels(self) -> dict[str, Any]:
        """The options that are set, among those that can name a variable or a period."""
        return {
            name: value
            for name, default in _labelling(type(self)).items()
            if (value := getattr(self, name)) != default
        }

    def with_options(self, **changes: Any) -> typing.Self:
        return type(self)(**{**dict(self), **changes})

    def __repr__(self) -> str:
        chosen = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.chosen_options())
        return f"{type(self).__name__}({chosen})"

    __str__ = __repr__


@functools.cache
def _labelling(model: type[Options]) -> dict[str, Any]:
    fields = model.model_fields.items()
    return {name: field.default for name, field in fields if "a name" in describe(field.annotation)}


def plain(value: Any) -> Any:
    """`value` with NumPy and pandas containers turned into Python's own."""
    if isinstance(value, np.generic) or hasattr(value, "__array__"):
        array = np.asarray(value)
        return (array.astype("datetime64[us]") if array.dtype.kind == "M" else array).tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value


def describe(annotation: Any, limits: typing.Sequence[Any] = ()) -> str:
    """A type in words, for errors and for help."""
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        nested = [limit for part in parts[1:] for limit in getattr(part, "metadata", [part])]
        return describe(parts[0], [*limits, *nested])
    if origin is Literal:
        return ", ".join(map(repr, parts))
    if origin in (typing.Union, types.UnionType):
        return " or ".join(describe(part, limits) for part in parts if part is not type(None))
    if origin is tuple and parts[-1] is not Ellipsis:
        return f"a list of {len(parts)}, each item {describe(parts[0])}"
    if origin in (tuple, list):
        return f"a list, each item {describe(parts[0])}"
    words = {int: "a whole number", float: "a number", bool: "true or false", str: "a name"}
    signs = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
    bounds = [
        f" {sign} {bound:g}"
        for limit in limits
        for key, sign in signs.items()
        if (bound := getattr(limit, key, None)) not in (None, 2**31)
    ]
    return words.get(annotation, "a table") + " and".join(bounds)


def _entry(name: str, field: Any) -> str:
    default = "" if field.is_required() else f" = {field.default!r}"
    about = f"{field.description or ''} Takes {describe(field.annotation, field.metadata)}."
    lines = textwrap.wrap(" ".join(about.split()), 80)
    return "\n        ".join([f"    {name}{default}", *lines])


def _words_of(annotation: Any) -> list[str]:
    parts = typing.get_args(annotation)
    if typing.get_origin(annotation) is Literal:
        return [part for part in parts if isinstance(part, str)]
    return [word for part in parts for word in _words_of(part)]


def _explain(model: type[Options], error: ValidationError, given: dict[str, Any]) -> InputError:
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    cause = problem.get("ctx", {}).get("error")
    if not problem["loc"]:
        return InputError(str(cause))
    name = str(problem["loc"][0])
    if name not in model.model_fields:
        return unknown("option", name, model.model_fields)
    if isinstance(cause, InputError):
        return InputError(f"{name}: {cause}")
    field = model.model_fields[name]
    expected = describe(field.annotation, field.metadata)
    if name not in given:
        return InputError(f"the option {name} is required: {expected}.")
    guess = isinstance(given[name], str) and nearest(given[name], _words_of(field.annotation))
    advice = f" Did you mean {guess!r}?" if guess else ""
    return InputError(f"{name} cannot be {given[name]!r:.200}; it takes {expected}.{advice}")
