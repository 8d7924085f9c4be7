"""The names and versions of the stored format, which docs/storage.md describes."""

import datetime
import functools
import hashlib
import json
import os
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any, TypeAlias

import clio_mc
from clio_mc.core.errors import InputError

FORMAT = "clio-mc run"
FORMAT_VERSION = 1
ATTRIBUTES = (
    "format",
    "format_version",
    "stream_version",
    "replications",
    "study",
    "provenance",
    "checksum",
)

Origin: TypeAlias = dict[str, Any]
"""The versions, platform and CPU that made some draws."""

_AFFECT_DRAWS = ("clio-mc", "numba", "llvmlite", "numpy", "scipy")


def parts_folder(path: Path) -> Path:
    """Where the chunks of an unfinished run are kept."""
    return path.with_name(f"{path.name}.parts")


def other_format(path: Path, version: Any) -> InputError:
    return InputError(
        f"{path} has format version {version}, and this clio-mc reads version "
        f"{FORMAT_VERSION}. Upgrade clio-mc."
    )


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]


@functools.cache
def this_origin() -> Origin:
    import llvmlite.binding

    packages = {name: metadata.version(name) for name in (*_AFFECT_DRAWS[1:], "h5py")}
    return {
        "versions": {
            "clio-mc": clio_mc.__version__,
            "python": platform.python_version(),
            **packages,
        },
        "platform": f"{platform.system()} {platform.machine()}",
        "cpu": os.environ.get("NUMBA_CPU_NAME") or llvmlite.binding.get_host_cpu_name(),
    }


def provenance(origins: list[Origin] | None = None) -> dict[str, Any]:
    """When and with what the draws were made: what must match for them to be bit-identical."""
    first, *others = origins or [this_origin()]
    created = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    return {"created": created, **first, **({"mixed_with": others} if others else {})}


def origins_in(stated: dict[str, Any]) -> list[Origin]:
    first = {key: stated[key] for key in ("versions", "platform", "cpu")}
    return [first, *stated.get("mixed_with", ())]


def distinct(origins: Iterable[Origin]) -> list[Origin]:
    return list({json.dumps(origin, sort_keys=True): origin for origin in origins}.values())


def origin_differences(origins: list[Origin], names: Iterable[str] = _AFFECT_DRAWS) -> str:
    """Such as "numba 0.61.0 and 0.62.1"; empty if they agree in these packages, or "cpu"."""
    found = {
        name: dict.fromkeys(str((origin | origin["versions"]).get(name)) for origin in origins)
        for name in names
    }
    return "; ".join(
        f"{name} {' and '.join(all_)}" for name, all_ in found.items() if len(all_) > 1
    )
