"""The sizes past which a design is refused, before anything large is allocated."""

import contextlib
import functools
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError

MAX_LENGTH = 10**8
MAX_DIMENSION = 10_000
MAX_LAGS = 5_000
MAX_REPLICATIONS = 10**13
MAX_CELLS = 100_000
MAX_SHARDS = 100_000
MAX_STUDY_BYTES = 16 * 10**6
MAX_REPLICATION_SECONDS = 3600

# Eight lanes of float64, for the array itself and about three like it in the work space.
_BYTES_PER_VALUE = 8 * 8 * 4
_ALWAYS_FITS = 2**26
_LAG_OPTIONS = ("lags", "max_lags", "leads", "order", "max_order", "d")


def size_in_words(size: float) -> str:
    for unit, scale in (("PB", 1e15), ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


def check_sample(length: int, dimension: int, burn_in: int = 0) -> int:
    """Refuse series that are too large; else return the bytes that one worker needs."""
    need = _BYTES_PER_VALUE * (length + burn_in) * dimension
    for name, value, most in (
        ("length", length, MAX_LENGTH),
        ("burn_in", burn_in, MAX_LENGTH),
        ("dimension", dimension, MAX_DIMENSION),
    ):
        if value > most:
            raise InputError(
                f"a {name} of {value:,} exceeds the limit of {most:,}, and would need about "
                f"{size_in_words(need)} of memory. Reduce it."
            )
    what = f"working on {dimension:,} series of {length + burn_in:,} values"
    require_memory(need, what, "Use a shorter length or burn_in, or fewer variables.")
    return need


def check_lags(options: Any, dimension: int) -> int:
    """Refuse a method or process whose lags are too many; else return its moments' bytes."""
    need = 0
    kind: Any = type(options)
    for name in _lag_options(kind):
        lags = getattr(options, name)
        if not isinstance(lags, int):
            continue
        # An order belongs to a system; lags may belong to each unit of a panel in turn.
        need = max(need, _BYTES_PER_VALUE * (lags * (dimension if "order" in name else 1)) ** 2)
        if lags > MAX_LAGS:
            raise InputError(
                f"{name} = {lags:,} exceeds the limit of {MAX_LAGS:,}, and would need about "
                f"{size_in_words(need)} of memory. Reduce it."
            )
        what = f"{name} = {lags:,} with {dimension:,} series"
        require_memory(need, what, f"Reduce {name}, or use fewer variables.")
    return need


@functools.cache
def _lag_options(kind: Any) -> list[str]:
    return [name for name in _LAG_OPTIONS if name in kind.model_fields or hasattr(kind, name)]


def check_cost(nanoseconds: float) -> None:
    if nanoseconds > MAX_REPLICATION_SECONDS * 1e9:
        raise InputError(
            f"one sample would take about {nanoseconds / 3.6e12:,.1f} hours, which exceeds the "
            "limit of one hour. Use fewer lags or variables, or a shorter length."
        )


def require_memory(need: int, what: str, mend: str) -> None:
    if need > _ALWAYS_FITS and need > (free := free_memory()):
        raise InputError(
            f"{what} needs about {size_in_words(need)} of memory, but {size_in_words(free)} "
            f"is available. {mend}"
        )


def workers_that_fit(workers: int, need: int) -> int:
    """At most `workers`, and fewer if each one's `need` would exhaust the memory."""
    if workers * need <= _ALWAYS_FITS:
        return workers
    return max(min(workers, free_memory() // need), 1)


def require_disk(need: int, path: Path) -> None:
    if need > (free := free_disk(path)):
        raise InputError(
            f"{path} needs about {size_in_words(need)} of disk space, but {size_in_words(free)} "
            "is free. Make room, write elsewhere, or store less with `keep` or fewer replications."
        )


def free_disk(path: Path) -> int:
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    return shutil.disk_usage(folder).free


def free_memory() -> int:
    """The least that the machine, the job's control group and `ulimit -v` allow."""
    return min(_memory_bounds())


def _memory_bounds() -> Iterator[int]:
    import psutil

    memory = psutil.virtual_memory()
    # macOS compresses and swaps whatever is idle, so what it calls available is far too little.
    yield memory.total if sys.platform == "darwin" else memory.available
    if sys.platform == "win32":
        return
    import resource

    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        yield address_space
    for file in _control_group_files():
        with contextlib.suppress(OSError, ValueError):  # Absent, or "max".
            yield int(file.read_text())


def _control_group_files() -> Iterator[Path]:
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controllers)
            own = Path(group.lstrip("/"))
            for level in (own, *own.parents) if name else ():
                yield Path("/sys/fs/cgroup", controllers, level, str(name))
