"""Reading the description of a file that has no index, through HDF5, as far as it can be read."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import h5py

from clio_mc.core.errors import InputError
from clio_mc.store.blueprint import Blueprint, StoredCell, StoredOutput, StoredStatistic
from clio_mc.store.contents import Checksums, Contents, seal
from clio_mc.store.format import FORMAT, FORMAT_VERSION, origins_in, other_format
from clio_mc.store.guarded import UNREADABLE

_Value = TypeVar("_Value")
_UNKNOWN = {"versions": {}, "platform": "unknown", "cpu": "unknown"}


def walk(file: h5py.File, path: Path) -> Contents:
    is_named = _or(lambda: bool(file.attrs["format"] == FORMAT), False)
    if not is_named and not {"format_version", "stream_version"} <= set(file.attrs):
        raise InputError(f"{path} is an HDF5 file, but not a clio-mc run. Choose another path.")
    if not _or(lambda: bool(file.attrs["format_version"] == FORMAT_VERSION), False):
        raise other_format(path, file.attrs["format_version"])
    count, stream_version = (int(file.attrs[name]) for name in ("replications", "stream_version"))
    checksums: Checksums = {}
    study: dict[str, Any] = _or(lambda: dict(json.loads(file.attrs["study"])), {})
    provenance = _or(lambda: _provenance(file), _UNKNOWN)
    cells = [
        _cell(_or(lambda: file[f"cells/{number}"], None), count, checksums)  # noqa: B023
        for number in range(_or(lambda: sum(map(str.isdecimal, file["cells"])), 0))
    ]
    blueprint = Blueprint(study | {"replications": count}, cells)
    sealed, damage = seal(blueprint, checksums), ""
    if not is_named or provenance is _UNKNOWN:
        damage = "some of its text is altered"
    if sealed != _or(lambda: str(file.attrs["checksum"]), ""):
        sealed, damage = "", "its description does not match its checksum"
        for cell in cells:  # Which of their draws are real can no longer be told.
            for name in [name for name, found in cell.statistics.items() if found.missing]:
                del cell.statistics[name]
    return Contents(blueprint, provenance, stream_version, checksums, sealed, True, None, damage)


def _or(read: Callable[[], _Value], otherwise: _Value) -> _Value:
    try:
        return read()
    except UNREADABLE:
        return otherwise


def _provenance(file: h5py.File) -> dict[str, Any]:
    stated: dict[str, Any] = json.loads(file.attrs["provenance"])
    for origin in origins_in(stated):
        origin["versions"] = dict(origin["versions"])
    return stated


def _members(group: Any) -> list[str]:
    """Links are the user's own, and may lead nowhere."""
    return [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]


def _cell(group: Any, count: int, checksums: Checksums) -> StoredCell:
    def text(name: str, kind: Any) -> Any:
        return _or(lambda: kind(json.loads(group.attrs[name])), kind())

    statistics = {
        name: found
        for name in _or(lambda: _members(group), list[str]())
        if (found := _or(lambda: _statistic(group[name], count, checksums), None))  # noqa: B023
    }
    length = _or(lambda: int(group.attrs["length"]), 0)
    return StoredCell(
        text("parameters", dict),
        length,
        text("variables", tuple),
        text("process", dict),
        statistics,
    )


def _statistic(group: Any, count: int, checksums: Checksums) -> StoredStatistic:
    key, outputs, sums = str(group.attrs["key"]), {}, {}
    for name in _members(group):
        dataset, constant = group[name], None
        if not isinstance(dataset, h5py.Dataset) or dataset.shape[:1] != (count,):
            continue
        if "crc32" in (about := dataset.attrs):
            sums[name] = int(about["crc32"])
        elif dataset.id.get_storage_size():  # The user's, or a constant that the seal will miss.
            continue
        else:
            constant = float(dataset.fillvalue)
        if name == "status":
            continue
        tail = _or(lambda: str(about["tail"]), None) if "tail" in about else None
        outputs[name] = StoredOutput(dataset.shape[1:], dataset.dtype.kind == "i", tail, constant)  # type: ignore[arg-type]
    if "status" not in sums or checksums.setdefault(key, sums) != sums:
        raise ValueError(f"{group.name} has a wrong checksum")
    messages = json.loads(group.attrs["messages"]) if "messages" in group.attrs else {}
    missing = json.loads(group.attrs["missing"]) if "missing" in group.attrs else []
    return StoredStatistic(
        _or(lambda: dict(json.loads(group.attrs["method"])), {}),
        outputs,
        {int(i): text for i, text in messages.items()},
        key,
        [(start, stop) for start, stop in missing] or (),
    )
