"""The one exception that users are meant to see, and help with wording it."""

import contextlib
import difflib
import numbers
from collections.abc import Iterable, Iterator, Sequence
from typing import Any


class InputError(ValueError):
    """Bad data, options or files. The message names the cause and the mend."""


@contextlib.contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any `InputError` raised inside with where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextlib.contextmanager
def explained(notes: Sequence[str]) -> Iterator[None]:
    """Follow any `InputError` raised inside with how the data were read, which may be its cause."""
    try:
        yield
    except InputError as error:
        if not notes:
            raise
        raise InputError(f"{error} About the data: {' '.join(notes)}") from None


def nearest(name: Any, choices: Iterable[str]) -> str | None:
    by_case = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(str(name).lower(), by_case, n=1, cutoff=0.55)
    return by_case[matches[0]] if matches else None


def unknown(kind: str, name: Any, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest that is."""
    names = list(choices)
    guess = nearest(name, names)
    advice = f" Did you mean {guess!r}?" if guess else ""
    shown = names if len(names) <= 24 else [*names[:12], "...", *names[-3:]]
    listing = f" Choose from: {', '.join(shown)}." if names else " There are none to choose from."
    return InputError(f"unknown {kind} {name!r}.{advice}{listing}")


def whole_number(name: str, value: Any, least: int, most: int = 2**62) -> int:
    """`value` as an int, accepting a float such as 1e6."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most or value != int(value):
        limits = f"of at least {least}" if most == 2**62 else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, as 0.05 does, not {value!r}.")
    return float(value)
