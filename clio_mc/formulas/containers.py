"""Python's own lists, dicts and arrays inside a formula.

The translator changes them itself, once. That is right only where the kernel, too, would come by
just once, and with every lane.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from clio_mc.formulas.arrays import Stored, as_array, copy_of
from clio_mc.formulas.program import UnsupportedError, program

CHANGING = {"append", "extend", "insert", "pop", "update", "setdefault", "sort", "fill", "reverse"}
CHANGING |= {"clear", "remove", "add", "put", "resize", "partition"}


class Method(NamedTuple):
    """A function of NumPy's, reached as a method of its first argument."""

    function: Any
    owner: Any


class Collected(Stored):
    """The numbers that a long loop appended to a list."""


def noted(value: Any, site: Hashable) -> Any:
    """Record where a container was made. An array that the data later go into is moved to lanes."""
    text = program()
    if isinstance(value, list | dict | np.ndarray) and id(_root(value)) not in text.made:
        if isinstance(value, np.ndarray) and site in text.needs:
            return copy_of(as_array(value))
        text.made[id(_root(value))] = _root(value), site, text.at
    return value


def is_known_here(container: Any) -> bool:
    """Whether the translator may change it."""
    _, _, made_at = program().made.get(id(_root(container)), (None, None, None))
    here = program().at
    return made_at is not None and made_at.scope is here.scope and made_at.path == here.path


def require_changeable(container: Any, by_data: bool = False) -> None:
    if isinstance(container, np.ndarray) and (by_data or not is_known_here(container)):
        if made := program().made.get(id(_root(container))):
            program().need(made[1])
    elif is_known_here(container):
        return
    raise UnsupportedError(
        f"a change to a {type(container).__name__} from outside this loop, branch or function"
    )


def _root(value: Any) -> Any:
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    return value
