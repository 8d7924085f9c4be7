"""What a report may be asked for: by flags, in Python, or in a study's `report` table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.options import OneOrMore, Options, Share
from clio_mc.summaries.measures import MEASURES
from clio_mc.typeset.mathematics import with_mathematics

_ALONE = ("rejection", "difference", "required", "quantiles", "frequencies", "means")
_NOT_OF_STUDIES = ("format", "figures")  # A stored file must not say where to write.


class Choices(Options):
    format: Literal["terminal", "markdown", "csv", "latex", "html"] | None = None
    summary: OneOrMore[str] = ()
    statistics: OneOrMore[str] = ()
    output: Any = None
    where: dict[str, Any] = Field(default_factory=dict)

    level: OneOrMore[Share] = (0.05,)
    critical_value: Any = None
    size: bool = True
    against: dict[str, Any] | None = None
    power: OneOrMore[Share] = (0.8,)
    probabilities: OneOrMore[Share] = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99)
    truth: Any = None
    confidence: Share = 0.95
    standard_error: Any = None
    interval: Any = None

    rows: OneOrMore[str] = ()
    columns: OneOrMore[str] = ()
    digits: Annotated[int, Field(ge=0, le=30)] | None = None
    percent: bool = False
    errors: bool | Literal["note"] = True
    labels: dict[str, str] = Field(default_factory=dict)
    caption: str | None = None
    tex_label: str | None = None

    x: str | None = None
    overlay: str | None = None
    width: Annotated[float, Field(ge=2, le=20)] = 3.3
    figures: Path | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.summary:
            if name not in (*_ALONE, *MEASURES):
                raise unknown("summary", name, [*_ALONE, *MEASURES])
            if name in _ALONE and len(self.summary) > 1:
                raise InputError(f"{name} cannot share a table. These can: {', '.join(MEASURES)}.")
        for text in (*self.labels.values(), self.caption or ""):
            with_mathematics(text)
        return self


def study_choices(table: Any) -> Choices:
    if not isinstance(table, Mapping):
        raise InputError("it must be a table of choices, as in percent = true.")
    for key in table.keys() & set(_NOT_OF_STUDIES):
        raise InputError(f"{key} belongs on the command line, as --{key}.")
    return Choices(**table)


def chosen(study: Mapping[str, Any], given: Mapping[str, Any]) -> Choices:
    """The study's choices, except where others are given."""
    usual = study_choices(study.get("report", {})).model_dump(exclude_unset=True)
    given = {key: value for key, value in given.items() if value is not None}
    if given.keys() & {"summary", "output", "truth"}:  # These were meant for another table.
        usual = {key: usual[key] for key in usual.keys() & {"labels", "errors", "width", "where"}}
    if given.keys() & {"rows", "columns"}:
        usual |= {"rows": (), "columns": ()}
    choices = Choices(**usual | given)
    return choices.with_options(labels=usual.get("labels", {}) | choices.labels)
