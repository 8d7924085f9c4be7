"""The three decorators of compiled code.

`primitive` marks a building block, compiled into whatever calls it. `kernel` marks an
entry point that works on lanes. `scalar` marks an entry point on ordinary NumPy arrays,
for iterative estimators. Entry points are compiled on first use, and cached.
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core.compiler_lock import global_compiler_lock

from clio_kernels import sources
from clio_kernels.arguments import decoder, encode, parameter_types
from clio_kernels.cache import compile_cached
from clio_kernels.lanes.values import builtin
from clio_kernels.pipelines import KernelPipeline, PrimitivePipeline

Function = TypeVar("Function", bound=Callable[..., Any])

# error_model="numpy" makes a division by zero a NaN or an infinity, not an exception.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_PRIMITIVE = {"no_cpython_wrapper": True, "pipeline_class": PrimitivePipeline, **_OPTIONS}
_ENTRY = types.none(types.int64)


def primitive(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=False, **_PRIMITIVE)(function))


def inline(function: Function) -> Function:
    """A primitive that is always expanded in place, for the body of an inner loop."""
    return cast(Function, numba.njit(forceinline=True, **_PRIMITIVE)(function))


def scalar(function: Function) -> Function:
    """Compile for the types of the first call; later calls must convert to those."""
    compiled: list[Any] = []
    sources.note(source := Path(inspect.getfile(function)))

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled:
            signature = tuple(_most_general(numba.typeof(argument)) for argument in arguments)
            identity = sources.digest(source)
            compiled.append(
                compile_cached(
                    function, identity, signature, on_lanes=False, nogil=True, **_OPTIONS
                )
            )
        return compiled[0](*arguments)

    return cast(Function, call)


def _most_general(kind: Any) -> Any:
    return kind.copy(layout="A") if isinstance(kind, types.Array) else kind


class Kernel:
    """A compiled entry point. The annotations of its parameters are its one signature."""

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.__doc__ = function.__doc__
        self._compiled: Any = None
        self._source = Path(inspect.getfile(function))
        sources.note(self._source)

    def bind(self, *options: Any) -> "Bound":
        """Fix the parameters that follow the three which the driver supplies."""
        return Bound(self, options)

    def pack(self, *arguments: Any) -> "Packed":
        alive: list[Any] = []
        pairs = zip(self._kinds, arguments, strict=True)
        words = [word for kind, value in pairs for word in encode(kind, value, alive)]
        array = np.array(words, np.int64)
        return Packed(array.ctypes.data, array, alive)

    def __call__(self, *arguments: Any) -> None:
        self.call(self.pack(*arguments))

    def call(self, packed: "Packed") -> None:
        self.compiled(packed.address)

    @functools.cached_property
    def address(self) -> int:
        result = self.compiled.overloads[_ENTRY.args]
        return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            with global_compiler_lock:  # Threads that arrive together compile once.
                self._compiled = self._compiled or self._compile()
        return self._compiled

    def _compile(self) -> Any:
        # Globals rather than a closure, whose contents Numba would pickle into the cache key.
        names = {
            "__name__": __name__,
            "_body": inline(self.function),
            "_decode": decoder(self._kinds),
        }
        entry = FunctionType(_enter.__code__, names)
        entry.__qualname__ = self.name.replace(".", "_")
        return compile_cached(
            entry,
            self._identity(),
            _ENTRY,
            on_lanes=True,
            nogil=True,
            pipeline_class=KernelPipeline,
            **_OPTIONS,
        )

    def _identity(self) -> str | None:
        """What its place in the cache depends on."""
        return sources.digest(self._source)

    @functools.cached_property
    def _kinds(self) -> list[Any]:
        return parameter_types(self.function)


kernel = Kernel
_body: Any = None
_decode: Any = None


def _enter(words: int) -> None:
    _body(*_decode(words))


class Bound(NamedTuple):
    """A kernel with its options."""

    kernel: Kernel
    options: tuple[Any, ...]


class Packed(NamedTuple):
    """Where the encoded arguments are, and the arrays that must stay alive until the call."""

    address: int
    words: Any
    alive: list[Any]


@builtin
def call_kernel(_context: Any, _address: Any, _words: Any) -> Any:
    """Call a kernel by `Kernel.address` on `Packed.address`, passing on any exception."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        convention = context.call_conv
        pointer = convention.get_function_type(types.none, _ENTRY.args).as_pointer()
        callee = builder.inttoptr(values[0], pointer)
        status, _ = convention.call_function(builder, callee, types.none, _ENTRY.args, values[1:])
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), emit


@builtin
def rarely_called(_context: Any) -> Any:
    """Keep the primitive that calls this out of its callers' loops."""

    def emit(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.none(), emit
