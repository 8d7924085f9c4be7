"""Users' functions: finding them by import path, calling them, and naming them in a study."""

import functools
import importlib
import importlib.util
import inspect
import json
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.fingerprint import Fingerprint, is_own_file
from clio_mc.core.layout import Floats
from clio_mc.core.options import plain

Trial = TypeVar("Trial")
Found = TypeVar("Found")

TRIALS = 200
FAILURES = (Exception, SystemExit)
_MESSAGE_LENGTH = 500
_sources: dict[Path, tuple[bytes, ModuleType]] = {}
_supplied: dict[str, "Function"] = {}


class Function(str):
    """The text "module:name", which a study stores, with the function that it stands for."""

    target: Callable[..., Any]
    modules: set[ModuleType]  # the user's own that it needs
    _lock: threading.RLock
    _plain: Callable[..., Any]  # without any decorator of ours

    def __new__(cls, target: Callable[..., Any], path: str | None = None) -> Self:
        named = target
        while isinstance(named, functools.partial):
            named = named.func
        name = getattr(named, "__name__", type(named).__name__)
        self = super().__new__(cls, path or f"{getattr(named, '__module__', '')}:{name}")
        self.target, self._lock = target, threading.RLock()
        self._plain = target.function if hasattr(target, "role") else target  # type: ignore[attr-defined]
        # Before the first call, so as to see which containers start empty.
        self.modules = Fingerprint(target).modules
        return self

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with self._lock:  # Nothing says that it is safe to run in two threads.
            return self._plain(*arguments, **keywords)

    def __reduce__(self) -> Any:
        return Function, (self.target, str(self))

    def __deepcopy__(self, _memo: Any) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<{self} at {id(self.target):#x}>"

    @property
    def name(self) -> str:
        return self.rpartition(":")[2].rpartition(".")[2]

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        try:
            return inspect.signature(getattr(self.target, "py_func", self.target)).parameters
        except (TypeError, ValueError):
            return {}

    def fingerprint(self) -> str:
        digest = Fingerprint(self.target).digest
        self.answer_to(digest)
        return digest

    def answer_to(self, fingerprint: str) -> None:
        """Stand for the function that a stored run knows by this."""
        _supplied[fingerprint] = self


class Batched(NamedTuple):
    """A function written across replications, which takes them `size` at a time."""

    block: Callable[[Floats], Floats]
    size: int

    def __call__(self, sample: Floats, place: int = 0) -> Floats:
        return self.block(np.repeat(sample[None], self.size, axis=0))[place]


def as_function(given: Any, folder: Path | None = None) -> Function:
    """A function from itself or from "module:name". `folder` is searched first."""
    if isinstance(given, Function):
        return given
    if is_function(given):
        return Function(given)
    module_name, _, name = given.partition(":") if isinstance(given, str) else ("", "", "")
    module_name = module_name.removesuffix(".py")
    if not all(part.isidentifier() for part in f"{module_name}.{name}".split(".")):
        raise InputError(f'a function, or "module:function", is needed, not {given!r:.80}.')
    try:
        found: Any = _import(module_name, folder or Path.cwd())
    except FAILURES as error:
        raise InputError(
            f"cannot import {module_name} ({describe_error(error)}). It must run without error, "
            "and be installed or lie beside the study file."
        ) from None
    for part in name.split("."):
        if not hasattr(found, part):
            offered = [key for key in dir(found) if key[0] != "_" and callable(getattr(found, key))]
            raise InputError(f"{module_name}: {unknown('function', part, offered)}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{given} is not a function, but {found!r:.80}.")
    return Function(found, given)


def is_function(given: Any) -> bool:
    return callable(given) and not isinstance(given, type)


def custom_options(given: Any, tag: str) -> dict[str, Any] | None:
    """The options of a user's statistic or process, or None if `given` states a built-in one.

    Nothing is imported here, because the table may come from a stored run. A function that
    is only named is one that the caller has supplied before, or is refused.
    """
    if is_function(given):
        return {"function": given}
    if not isinstance(given, Mapping) or given.get(tag, "custom") != "custom":
        return None
    options = {key: value for key, value in given.items() if key != tag}
    if "function" not in options:
        if tag in given:
            raise InputError("the key 'function' is missing, as in function = \"module:name\".")
        return None
    if not is_function(options["function"]):
        if (code := str(options.pop("fingerprint", ""))) not in _supplied:
            raise InputError(
                f"this needs the function {options['function']!r:.80}, and code named in a stored "
                "run is never imported. Pass the function itself, or call cm.run on the study first."
            )
        options["function"] = _supplied[code]
    return options


def defined(options: Mapping[str, Any], role: str) -> Any:
    """The statistic or process that these options state, if their function was decorated as one."""
    function = as_function(options["function"])
    target: Any = function.target
    if (found := getattr(target, "role", None)) is None:
        return None
    if found != role:
        raise InputError(f"{function.name} is a {found}, where a {role} is needed.")
    return target.stated(**{**options, "function": function})


def checked_arguments(
    function: Function, arguments: Mapping[str, Any], supplied: Iterable[str], own: Iterable[str]
) -> dict[str, Any]:
    """Keyword arguments as JSON values. The engine gives those in `supplied` itself."""
    parameters = {key: p for key, p in function.parameters.items() if key not in set(supplied)}
    named = [
        key for key, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters.values())
    for key in arguments:
        if key not in named and not takes_any:
            raise unknown("option", key, [*named, *own])
    for key in named:
        if key not in arguments and parameters[key].default is inspect.Parameter.empty:
            raise InputError(f"{function} needs a value for its argument {key!r}.")
    try:
        return dict(json.loads(json.dumps(plain(dict(arguments)))))
    except (TypeError, ValueError):
        raise InputError(
            f"the arguments of {function} must be numbers, text or lists. "
            "Bind anything else with functools.partial."
        ) from None


def keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Lists of numbers become arrays, which Numba takes; read-only, as all calls share them."""
    converted = dict(arguments)
    for key, value in arguments.items():
        try:
            array = np.array(value)
        except ValueError:  # Ragged.
            continue
        if isinstance(value, list) and array.dtype.kind in "bif":
            array.flags.writeable = False
            converted[key] = array
    return converted


def as_numbers(value: Any) -> Floats:
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the function returned {value!r:.60}, where real numbers are needed")
    return array.astype(float, copy=False)


def first_success(
    function: Function, attempt: Callable[[Trial], Found], trials: Iterable[Trial]
) -> Found:
    """What `attempt` gives on the first trial that it survives. It must survive one."""
    errors: list[BaseException] = []
    for trial in trials:
        try:
            with np.errstate(all="ignore"):
                return attempt(trial)
        except FAILURES as error:
            errors.append(error)
    where = "these data" if len(errors) == 1 else f"each of the first {len(errors)} replications"
    raise InputError(
        f"{function} failed on {where}, with {describe_error(errors[0])}. Mend the function."
    ) from errors[0]


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:_MESSAGE_LENGTH]


def _import(name: str, folder: Path) -> ModuleType:
    file = folder.absolute() / f"{name}.py"
    if str(file.parent) not in sys.path:  # Last, so that it hides no installed package.
        sys.path.append(str(file.parent))
    importlib.invalidate_caches()
    if not file.is_file():
        return importlib.import_module(name)
    # Read afresh: the file may have been edited, or share its name with another study's.
    text = file.read_bytes()
    if file not in _sources or _sources[file][0] != text:
        known = importlib.util.find_spec(name) if name not in sys.modules else None
        place = known.origin if known else getattr(sys.modules.get(name), "__file__", None)
        module = ModuleType(name if is_own_file(place) else f"_study_{name}")
        module.__file__ = str(file)
        sys.modules[module.__name__] = module
        exec(compile(text, file, "exec"), vars(module))
        _sources[file] = text, module
    module = _sources[file][1]
    sys.modules[module.__name__] = module
    return module
