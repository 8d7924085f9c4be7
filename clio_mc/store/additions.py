"""What a user has added to a run's file, and carrying it into the file that replaces it."""

import posixpath
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import h5py

from clio_mc.store.blueprint import Blueprint
from clio_mc.store.format import ATTRIBUTES

_OF_CELLS = ("length", "parameters", "process", "variables")
_OF_STATISTICS = ("method", "key", "messages", "missing")
_OF_DATASETS = ("crc32", "tail")
_IN_A_CELL = re.compile(r"/cells/(\d+)(?:/([^/]+))?(.*)")


class _Addition(NamedTuple):
    owner: str  # the path of one of the run's own objects
    name: str
    is_attribute: bool


class Additions:
    """Raises `ValueError`, as it is made, for what could not be carried from `old` to `new`."""

    def __init__(self, file: h5py.File, old: Blueprint, new: Blueprint) -> None:
        self._file, self._old, self._new = file, old, new
        self._found = list(self._find())
        for owner, name, is_attribute in self._found:
            holder, place = file[owner], posixpath.join(owner, name)
            if is_attribute:
                has_references = _has_references(holder.attrs.get_id(name).get_type())
            elif name in self._own_members(self._moved(owner)):
                raise ValueError(f"the run needs the name {place}")
            else:
                is_link = not isinstance(holder.get(name, getlink=True), h5py.HardLink)
                has_references = not is_link and _holds_references(holder[name])
            if has_references:
                raise ValueError(f"{place} refers to other objects by their address")

    def __bool__(self) -> bool:
        return bool(self._found)

    def cells(self) -> set[int]:
        """Those of the new file that must exist before `carry`."""
        places = (_IN_A_CELL.match(self._moved(owner)) for owner, _, _ in self._found)
        return {int(place[1]) for place in places if place}

    def carry(self, target: h5py.File) -> None:
        for owner, name, is_attribute in self._found:
            old, new = self._file[owner], target[self._moved(owner)]
            if is_attribute:
                new.attrs.create(name, old.attrs[name], dtype=old.attrs.get_id(name).dtype)
                continue
            if isinstance(link := old.get(name, getlink=True), h5py.HardLink):
                old.copy(name, new)
            else:
                new[name] = link
            self._follow_cells(new, name, set())

    def _find(self) -> Iterator[_Addition]:
        yield from self._others("/", ATTRIBUTES, ["cells"])
        yield from self._others("/cells", (), [str(i) for i in range(len(self._old.cells))])
        for number, cell in enumerate(self._old.cells):
            yield from self._others(f"/cells/{number}", _OF_CELLS, list(cell.statistics))
            for name, found in cell.statistics.items():
                place, outputs = f"/cells/{number}/{name}", [*found.outputs, "status"]
                yield from self._others(place, _OF_STATISTICS, outputs)
                for output in outputs:
                    yield from self._others(f"{place}/{output}", _OF_DATASETS, None)

    def _others(
        self, owner: str, attributes: tuple[str, ...], members: list[str] | None
    ) -> Iterator[_Addition]:
        found = self._file[owner]
        yield from (_Addition(owner, name, True) for name in found.attrs if name not in attributes)
        if members is not None:
            yield from (_Addition(owner, name, False) for name in sorted({*found} - {*members}))

    def _own_members(self, place: str) -> Any:
        if not (match := _IN_A_CELL.fullmatch(place)):
            return [str(i) for i in range(len(self._new.cells))] if place == "/cells" else ()
        statistics = self._new.cells[int(match[1])].statistics
        return statistics[match[2]].outputs if match[2] else statistics

    def _moved(self, place: str) -> str:
        """A path in the new file, whose cells may have other numbers and statistics other names."""
        match = _IN_A_CELL.fullmatch(place)
        if not match or int(match[1]) >= len(self._old.cells):
            return place
        cell, name = self._old.cells[int(match[1])], match[2]
        found = cell.statistics.get(name) or next(iter(cell.statistics.values()))
        number, renamed = max(
            self._new.places[found.key],
            key=lambda at: (self._new.cells[at[0]].parameters == cell.parameters, at[1] == name),
        )
        inner = f"/{renamed if name in cell.statistics else name}" if name else ""
        return f"/cells/{number}{inner}{match[3]}"

    def _follow_cells(self, group: h5py.Group, name: str, seen: set[Any]) -> None:
        """Point soft links at the cells that they meant."""
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.SoftLink):
            meant = f"/{link.path}" if group.name == "/" and link.path[0] != "/" else link.path
            if (moved := self._moved(meant)) != meant:
                del group[name]
                group[name] = h5py.SoftLink(moved)
        elif isinstance(link, h5py.HardLink) and isinstance(inner := group[name], h5py.Group):
            for member in list(inner) if inner not in seen else ():
                self._follow_cells(inner, member, seen | {inner})


def _has_references(kind: Any) -> bool:
    return bool(kind.detect_class(h5py.h5t.REFERENCE))


def _holds_references(top: Any) -> bool:
    """HDF5 copies a reference as a null, or as the address of something else."""
    objects = [top]
    if isinstance(top, h5py.Group):
        top.visititems(lambda _name, found: objects.append(found))
    kinds = [found.attrs.get_id(name).get_type() for found in objects for name in found.attrs]
    kinds += [found.id.get_type() for found in objects if isinstance(found, h5py.Dataset)]
    return any(map(_has_references, kinds))
