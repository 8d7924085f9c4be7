"""A hash of what a function does, so that draws of two versions of it are never mixed.

It covers the bytecode, and the values and the user's other functions that the code refers
to. Comments, docstrings and the rest of the file do not count. Nor do libraries, or files
that the function opens. It cannot be complete, so stored draws are replayed as well.
"""

import contextlib
import dis
import functools
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_ATOMS = (type(None), bool, int, float, complex, bytes, range, np.generic, np.dtype)
# Containers that were empty when first seen, by id: a function's own caches and logs.
_scratch: dict[int, Any] = {}


class Fingerprint:
    """`digest` is the hash, and `modules` are the user's own that the function needs."""

    def __init__(self, function: Any) -> None:
        self.modules: set[ModuleType] = set()
        inner = function.func if isinstance(function, functools.partial) else function
        # Its own package counts as the user's even if that is installed.
        self._package = str(getattr(inner, "__module__", "")).partition(".")[0]
        # A module may be passed around, and asked for a member by text. So any name or text that
        # is met counts as a possible member of any of the user's modules that is met.
        self._words: set[str] = set()
        self._spaces: dict[int, tuple[dict[str, Any], set[str]]] = {}
        self.digest = self._walk(function)

    def _walk(self, function: Any) -> str:
        hashed, pending = hashlib.sha256(), [function]
        seen: dict[int, tuple[int, Any]] = {}
        while pending or (pending := self._members()):
            value = pending.pop()
            if type(value) is str:
                self._words.add(value)
            if type(value) is str or isinstance(value, _ATOMS):
                hashed.update(repr(value).encode(errors="replace") + b",")
            elif isinstance(value, tuple):  # Whether equal tuples are one object is an accident.
                pending += [*value, len(value)]
            elif id(value) in seen:
                pending.append(("again", seen[id(value)][0]))
            else:
                seen[id(value)] = len(seen), value  # Kept, so that its id stays its own.
                pending.append(self._parts(value))
        return hashed.hexdigest()[:16]

    def _members(self) -> list[Any]:
        found = []
        for space, taken in self._spaces.values():
            fresh = sorted(name for name in self._words & space.keys() - taken if name[:2] != "__")
            found += [(name, space[name]) for name in fresh]
            taken.update(fresh)
        return found

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | dict | set) and (not value or id(value) in _scratch):
            _scratch[id(value)] = value
            return "scratch"
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return value.dtype, value.shape, hashlib.sha256(np.asarray(value).tobytes()).digest()
        if isinstance(value, list):
            return tuple(value)
        if isinstance(value, dict):
            return tuple(value.items())
        if isinstance(value, set | frozenset):
            return tuple(sorted(value, key=repr))
        if isinstance(value, CodeType):
            # Python 3.11 does not resolve the names of a call's keywords by itself.
            steps = tuple(
                (s.opname, value.co_consts[s.arg or 0] if s.opcode in dis.hasconst else s.argval)
                for s in _instructions(value)
            )
            counts = value.co_argcount, value.co_kwonlyargcount
            return " ".join(value.co_varnames), counts, value.co_exceptiontable, steps
        if isinstance(value, ModuleType):
            if self._is_own(value.__name__):
                self._spaces[id(vars(value))] = vars(value), set()
            return value.__name__
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            if not self._is_own(value.__module__):
                return value.__qualname__
            members = (
                (name, member)
                for name, member in vars(value).items()
                if isinstance(member, FunctionType) or not name.startswith(("__", "_abc"))
            )
            return value.__bases__, tuple(members)
        return self._object_parts(value)

    def _function_parts(self, function: FunctionType) -> Any:
        if not self._is_own(function.__globals__.get("__name__")):
            held = [cell for cell in _closure(function).values() if isinstance(cell, FunctionType)]
            library = str(function.__module__).partition(".")[0]
            registry = getattr(function, "registry", {})  # of `functools.singledispatch`
            wrapped = getattr(function, "__wrapped__", None)
            return library, function.__qualname__, wrapped, tuple(held), tuple(registry.values())
        steps = list(_steps(function.__code__))
        used = {
            step.argval: function.__globals__.get(step.argval)
            for step in steps
            if step.opname == "LOAD_GLOBAL"
        }
        if {"globals", "eval"} & used.keys():
            self._spaces.setdefault(id(function.__globals__), (function.__globals__, set()))
        used |= _closure(function)
        stored = {step.argval for step in steps if step.opname == "STORE_ATTR"}
        for step in steps:
            if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):  # The function's own state.
                used.pop(step.argval, None)
        return (
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            tuple(used.values()),
            tuple(item for item in vars(function).items() if item[0] not in stored),
            tuple(_own_source(step.argval) for step in steps if step.opname == "IMPORT_NAME"),
        )

    def _object_parts(self, value: Any) -> Any:
        # These differ from job to job. SciPy's distributions hold NumPy's global generator.
        if value is os.environ or isinstance(value, np.random.RandomState):
            return type(value).__name__
        if isinstance(value, functools.partial):
            return value.func, value.args, tuple(value.keywords.items())
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, functools.cached_property):
            return (value.func,)
        # Numba's functions, cached functions, static methods and properties.
        for name in ("py_func", "__wrapped__", "fget"):
            with contextlib.suppress(Exception):
                if isinstance(inner := getattr(value, name), FunctionType):
                    return (inner,)
        try:
            state = value.__reduce_ex__(4)
        except Exception:  # An open file or a lock: there is no value to compare.
            return (type(value),)
        if isinstance(state, str):
            return state
        return tuple(tuple(part) if isinstance(part, Iterator) else part for part in state)

    def _is_own(self, name: Any) -> bool:
        package = str(name).partition(".")[0]
        if package in ("clio_mc", "clio_kernels"):
            return False
        module = sys.modules.get(name)
        if module is None or name == "__main__":
            return True
        places = [vars(module).get("__file__"), *vars(module).get("__path__", ())]
        if any(map(is_own_file, places)):
            self.modules.add(module)
            return True
        return package == self._package


@functools.lru_cache(maxsize=4096)
def is_own_file(file: str | None) -> bool:
    """Whether a module's file lies outside Python's library and the installed packages."""
    if not file or file in ("built-in", "frozen") or file.endswith((".so", ".pyd")):
        return False
    path = Path(file).resolve()
    # A cluster's modules put their packages on the path from folders that `site` does not know.
    if {"site-packages", "dist-packages"} & {*path.parts}:
        return False
    return not any(path.is_relative_to(folder) for folder in _library_folders())


@functools.cache
def _library_folders() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [Path(folder).resolve() for folder in folders]


def _closure(function: FunctionType) -> dict[str, Any]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # Not assigned yet.
            found[name] = cell.cell_contents
    return found


@functools.lru_cache(maxsize=1024)
def _instructions(code: CodeType) -> tuple[dis.Instruction, ...]:
    return tuple(dis.get_instructions(code))


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    for step in _instructions(code):
        yield step
        if isinstance(step.argval, CodeType):
            yield from _steps(step.argval)


def _own_source(name: str) -> bytes | None:
    """The text of a user's module that a function imports only when it is called."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        found = importlib.util.find_spec(name)
        if found and found.origin and is_own_file(found.origin) and not name.startswith("clio_"):
            return Path(found.origin).read_bytes()
    return None
