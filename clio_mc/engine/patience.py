"""Waiting for compiled code while still hearing Ctrl-C.

Python handles a signal only in its main thread, and only between its own steps. So a call that may
stay long in a kernel, or in the compiler, is made in another thread. If it is abandoned, that
thread stops when it is next in Python.
"""

import ctypes
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numba

from clio_kernels.compiler import Bound
from clio_mc.core.errors import InputError

WORKER = "clio-mc-worker"
_POLL_SECONDS = 0.1
_LONG_NANOSECONDS = 2e7
_Result = TypeVar("_Result")
_met: set[Any] = set()


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but these kernels exist only as compiled code. Unset it; to "
            "debug a Numba function of your own, pass its `py_func`."
        )


def may_be_long(codes: Iterable[Any], nanoseconds: float) -> bool:
    """Whether kernels or functions cost much, or are new to this process and may need compiling."""
    known = len(_met)
    for code in codes:
        inner = getattr(code, "func", code)
        _met.add(
            code.kernel if isinstance(code, Bound) else getattr(inner, "__code__", type(inner))
        )
    return len(_met) > known or nanoseconds > _LONG_NANOSECONDS


def patiently(work: Callable[[], _Result], poll: Callable[[], None] = lambda: None) -> _Result:
    """What `work` returns. `poll` is called often meanwhile, and may raise to abandon it."""
    if threading.current_thread() is not threading.main_thread():
        poll()
        return work()
    outcome: Future[_Result] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            if not outcome.done():
                outcome.set_exception(error)

    thread = threading.Thread(target=attempt, name=WORKER, daemon=True)
    try:
        thread.start()
        poll()
        while not wait([outcome], _POLL_SECONDS).done:
            poll()
    finally:
        if thread.ident and not outcome.done():
            interrupt = ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), interrupt)
    return outcome.result()
