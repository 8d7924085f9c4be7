"""Showing on standard error what a long wait is for, and how much of it is left.

One thread draws the line, so it appears on time whatever the others are doing. It is plain text,
redrawn after a carriage return, which terminals and notebooks both understand.
"""

import contextlib
import multiprocessing
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from numba.core import event

from clio_mc.core.durations import duration

_QUIET_SECONDS, _LOG_SECONDS, _TICK_SECONDS = 1.0, 30.0, 0.2
_BAR_WIDTH = 20
_COMPILING = "Compiling, on first use"
_Function = TypeVar("_Function", bound=Callable[..., Any])


@contextlib.contextmanager
def progress(title: str, total: float, show: bool | None) -> Iterator[Callable[[float], None]]:
    """Yield a thread-safe function that reports more of `total` as done.

    With `show` None, a bar appears only in a terminal or notebook, once the work has proved
    slow. With True, a log file gets a line every half minute instead.
    """
    wait = _Wait(title, total, show)
    try:
        _display.add(wait)
        yield wait.advance
    finally:
        _display.remove(wait)


def waiting(title: str, show: bool | None = None) -> contextlib.AbstractContextManager[Any]:
    """The same for work of unknown length. Within work that is not shown, it is not either."""
    return progress(title, 0, show)


def shown_as(title: str) -> Callable[[_Function], _Function]:
    """`waiting`, as a decorator."""
    return progress(title, 0, None)


def note(text: str) -> None:
    with _display.lock:
        _display.draw("")
        print(f"clio-mc: {text}", file=sys.stderr)


def _is_watched() -> bool:
    if sys.stderr is None or multiprocessing.parent_process():
        return False
    return sys.stderr.isatty() or "ipykernel" in sys.modules


class _Wait:
    def __init__(self, title: str, total: float, show: bool | None) -> None:
        self.title, self.total, self.show = title, total, show
        self.is_visible = _is_watched() if show is None else show
        self.began = self.logged = time.monotonic()
        self._done = 0.0
        self._first: tuple[float, float] | None = None  # The time before it may be compilation.

    def advance(self, amount: float) -> None:
        with _display.lock:
            self._done += amount
            self._first = self._first or (time.monotonic(), self._done)

    def state(self, now: float, has_bar: bool) -> str:
        if not self.total or not self._first:
            return f"{duration(now - self.began)} so far"
        share, (since, before) = min(self._done / self.total, 1), self._first
        text = f"{share:.0%} done"
        if has_bar:
            text = f"[{'#' * int(share * _BAR_WIDTH):.<{_BAR_WIDTH}}] {text}"
        if before < self._done < self.total:
            left = (now - since) * (self.total - self._done) / (self._done - before)
            text += f", about {duration(max(left, 1))} left"
        return text


class _Display:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock = threading.RLock()
        self.waits: list[_Wait] = []
        self._drawn = ""
        self._is_ticking = False

    def add(self, wait: _Wait) -> None:
        with self.lock:
            if not wait.total and not wait.show and any(w.show is False for w in self.waits):
                wait.is_visible = False
            self.waits.append(wait)
            if wait.is_visible and not self._is_ticking:
                self._is_ticking = True
                threading.Thread(target=self._tick, name="progress", daemon=True).start()

    def remove(self, wait: _Wait) -> None:
        with self.lock:
            self.waits = [other for other in self.waits if other is not wait]
            if not any(other.is_visible for other in self.waits):
                self.draw("")

    def draw(self, line: str) -> None:
        if line != self._drawn:
            with contextlib.suppress(OSError, ValueError):  # The terminal has gone.
                sys.stderr.write(f"\r{line:<{len(self._drawn)}}" + ("" if line else "\r"))
                sys.stderr.flush()
            self._drawn = line

    def _tick(self) -> None:
        while True:
            time.sleep(_TICK_SECONDS)
            with self.lock:
                if not (visible := [wait for wait in self.waits if wait.is_visible]):
                    self._is_ticking = False
                    return
                self._show(visible, time.monotonic())

    def _show(self, visible: list[_Wait], now: float) -> None:
        named = [wait for wait in visible if wait.title != _COMPILING] or visible[:1]
        wait, first = next((wait for wait in named if wait.total), named[-1]), visible[0]
        is_compiling = wait.title != _COMPILING and any(w.title == _COMPILING for w in self.waits)
        state = wait.state(now, _is_watched()) + (" (compiling, on first use)" * is_compiling)
        title = "".join(filter(str.isprintable, wait.title))
        if not _is_watched():
            if now - first.logged > _LOG_SECONDS:
                first.logged = now
                print(f"{title}: {state}", file=sys.stderr, flush=True)
        elif now - first.began > _QUIET_SECONDS:
            width = shutil.get_terminal_size().columns - 1  # A wrapped line cannot be redrawn.
            self.draw(f"{title[: max(width - len(state) - 2, 12)]}: {state}"[:width])


class _Compilations(event.Listener):
    """Of this package's kernels, and of any function that it is waiting for."""

    def __init__(self) -> None:
        self._open: dict[int, _Wait] = {}

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        if _display.waits or str(dispatcher.py_func.__module__).startswith("clio_"):
            _display.add(self._open.setdefault(id(dispatcher), _Wait(_COMPILING, 0, None)))

    def on_end(self, happening: Any) -> None:
        if wait := self._open.pop(id(happening.data["dispatcher"]), None):
            _display.remove(wait)


_display = _Display()
event.register("numba:compile", _Compilations())
if hasattr(os, "register_at_fork"):  # A child has no thread to draw, nor any of these waits.
    os.register_at_fork(after_in_child=_display.reset)
