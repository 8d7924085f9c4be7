"""Stopping at a safe point: on Ctrl-C, on SIGTERM, or when the time allowed has passed."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from clio_mc.core.durations import seconds

SIGNALS = (signal.SIGINT, signal.SIGTERM)


class OutOfTimeError(Exception):
    pass


class _Signalled(BaseException):
    pass


class Signals:
    """Signals wait for the next `poll`, and reach their usual handlers when the block ends."""

    def __init__(self, on_poll: Callable[[], None]) -> None:
        self._on_poll = on_poll
        self._received: int | None = None

    def poll(self) -> None:
        if self._received:
            raise _Signalled
        self._on_poll()

    @contextlib.contextmanager
    def deferred(self) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        usual = {number: signal.signal(number, self._note) for number in SIGNALS if is_main}
        try:
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)
            if self._received:
                signal.raise_signal(self._received)
                raise KeyboardInterrupt from None  # The usual handler let it pass.

    def _note(self, number: int, _frame: Any) -> None:
        self._received = self._received or number


def deadline(limit: Any, since: float | None = None) -> float:
    """The reading of `time.monotonic` at which a time limit ends."""
    return math.inf if limit is None else (since or time.monotonic()) + seconds(limit)
