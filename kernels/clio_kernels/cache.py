"""Where compiled kernels are kept, and when they may be trusted.

Numba's own cache checks only the file that defines a function, and runs whatever bytes it finds.
Here a file's place is a hash of all that the kernel was compiled from, and of the machine and tools
that compiled it. The file starts with a digest of that place and of its contents.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from clio_kernels.lanes.tensors import CHECK_BOUNDS

_DIGEST_BYTES = 32


def compile_cached(
    function: Callable[..., Any],
    identity: str | None,
    signature: Any,
    on_lanes: bool,
    **options: Any,
) -> Any:
    """Compile `function`, or load it. A cache that cannot be used only costs time.

    `identity` changes whenever the code would; without one, nothing is loaded or kept.
    """
    with global_compiler_lock:
        dispatcher = numba.njit(**options)(function)
        if identity is not None:
            key = _hash(identity, function.__qualname__, signature)
            name = "".join(c if c.isalnum() else "_" for c in function.__qualname__[-60:])
            dispatcher._cache = _Entry(Path(_toolchain(), key, f"{name}.nbc"), on_lanes)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher


class _Entry(NullCache):
    """One kernel's file, in the first root that has it or will take it."""

    def __init__(self, place: Path, on_lanes: bool) -> None:
        self._place, self._on_lanes = place, on_lanes

    def load_overload(self, _signature: Any, context: Any) -> Any:
        for root in _roots():
            with contextlib.suppress(OSError):
                stored = (root / self._place).read_bytes()
                if stored[:_DIGEST_BYTES] == self._digest(payload := stored[_DIGEST_BYTES:]):
                    # Lanes need nothing of all that Numba can compile, a third of a second's work.
                    rtsys.initialize(context) if self._on_lanes else context.refresh()
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, _signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        payload = serialize.dumps(compiled._reduce())
        for root in _roots():
            with contextlib.suppress(OSError):
                _publish(root / self._place, self._digest(payload) + payload)
                break

    def _digest(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._place.as_posix().encode() + payload).digest()


def _publish(path: Path, contents: bytes) -> None:
    """Whole or not at all, however many jobs write it at once."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}")
    try:
        with partial.open("xb") as file:
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _roots() -> Iterator[Path]:
    """The chosen folder, or the user's if that cannot be written.

    There is no fallback to the shared temporary folder: cache files are code.
    """
    if chosen := os.environ.get("CLIO_MC_CACHE"):
        with contextlib.suppress(OSError):
            os.makedirs(chosen, exist_ok=True)
        yield Path(chosen)
        if os.path.isdir(chosen) and os.access(chosen, os.W_OK):
            return
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        yield Path(home, "clio-mc")


@functools.cache
def _toolchain() -> str:
    host = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten()
    chosen = numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.OPT
    return _hash(sys.version, numba.__version__, llvmlite.__version__, host, chosen, CHECK_BOUNDS)


def _hash(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
