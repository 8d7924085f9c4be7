"""Finding columns by name, and the roles that a panel's names stand for."""

import functools
import json
from collections.abc import Mapping, Sequence

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Layout, Role, folded, rejoined


def require_distinct(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"two columns are named {repeated!r}. Rename or drop one.")


def find_columns(names: Sequence[str], wanted: Sequence[str | int]) -> list[int]:
    """One column for each name, or position from 0."""
    found = Layout(0, tuple(names)).variables(wanted)
    named = {folded(str(item)) for item in rejoined(wanted, names)} - {""}
    chosen = {names[i] for i in found if folded(names[i]) in named}
    require_distinct([name for name in names if name in chosen])
    return found


def find_groups(names: Sequence[str], wanted: Sequence[str | int]) -> list[int]:
    """As `find_columns`, but a variable or a unit stands for all of its columns variable:unit."""
    groups: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        parts = name.split(":")
        for size in range(1, len(parts)):
            for part in {":".join(parts[:size]), ":".join(parts[size:]), parts[size]}:
                groups.setdefault(folded(part), []).append(i)
    whole, found = set(map(folded, names)), list[str | int]()
    for item in rejoined(wanted, [*groups, *names]):
        is_group = isinstance(item, str) and folded(item) not in whole
        group = groups.get(folded(str(item)), []) if is_group else []
        found += dict.fromkeys(group) if group else [item]
    return find_columns(names, found)


@functools.lru_cache(maxsize=16)
def roles_from_names(names: tuple[str, ...]) -> dict[str, Role] | None:
    """The roles, if the names cross two or more variables with as many or more units."""
    pairs = [name.partition(":")[::2] for name in names]
    if not all(first and second for first, second in pairs):
        return None
    firsts, seconds = (len(set(part)) for part in zip(*pairs, strict=True))
    if min(firsts, seconds) < 2 or max(firsts, seconds) == len(names):
        return None
    order = 1 if firsts <= seconds else -1
    return {name: Role(*pair[::order]) for name, pair in zip(names, pairs, strict=True)}


def pack(roles: Mapping[str, Role]) -> str:
    """As text, which pandas can copy at no cost and save."""
    return json.dumps(roles, check_circular=False)


@functools.lru_cache(maxsize=16)
def unpack(text: str) -> dict[str, Role]:
    return {name: Role(*role) for name, role in json.loads(text).items()}


def roles_of(names: tuple[str, ...], known: Mapping[str, Role] | None) -> tuple[Role, ...] | None:
    """Each column's role: as it is known, or else as the names show."""
    if not known or not all(name in known for name in names):
        known = roles_from_names(names)
    return tuple(known[name] for name in names) if known else None
