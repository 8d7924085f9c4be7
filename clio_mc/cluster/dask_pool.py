"""The workers of a Dask scheduler as a pool. Draws come back over the network."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.core.functions import describe_error
from clio_mc.engine import shipping
from clio_mc.engine.dispatch import Computed, Job
from clio_mc.engine.progress import note, waiting
from clio_mc.engine.simulator import Simulator
from clio_mc.store.format import this_origin

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0
_PATIENCE_SECONDS = 10.0
_SILENCE_SECONDS = 120.0
_MOST_LOSSES = 10
_AGAIN = "Finished chunks are kept; run the same command again to go on."


@contextlib.contextmanager
def connected(client: Any) -> Iterator[Any]:
    """The client itself, or one to a scheduler's address for as long as the block lasts."""
    if not isinstance(client, str):
        if client is not None and not hasattr(client, "get_executor"):
            raise InputError(f"client must be a Dask Client or an address, not {client!r:.80}.")
        yield client
        return
    try:
        import distributed
    except ImportError:
        raise InputError("Dask is not installed. Run: pip install 'clio-mc[dask]'") from None
    with _quiet(logging.getLogger("distributed")), _quiet(logging.getLogger("distributed.client")):
        with waiting(f"Connecting to {client}"):
            own = _connect(distributed, client)
        try:
            yield own
        finally:
            with contextlib.suppress(OSError):
                own.close(timeout=2)


@contextlib.contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    """Dask logs a traceback for a lost connection, which is reported here in a line."""
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _connect(distributed: Any, address: str) -> Any:
    try:
        distributed.comm.get_address_host_port(address)  # A client cannot close after a bad one.
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r} ({error}). Check that it is running, "
            "and that the address reads like tcp://127.0.0.1:8786."
        ) from None


class DaskPool:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._running: dict[Future[Computed], Any] = {}
        self._threads, self._counted = 0, -_RECOUNT_SECONDS
        self._counting: Future[dict[str, int]] | None = None
        self._waiting_since: float | None = time.monotonic()
        self._losses = 0

    @property
    def size(self) -> int:
        """Workers may come and go, as those of a batch queue do."""
        now = time.monotonic()
        if self._counting is None and now - self._counted > _RECOUNT_SECONDS:
            self._counting, self._counted = _in_background(self._client.nthreads), now
            wait([self._counting], 0.1)  # No longer, so that a silent scheduler delays no signal.
        if self._counting and not self._counting.done() and now - self._counted > _SILENCE_SECONDS:
            raise InputError(f"the Dask scheduler has stopped answering. {_AGAIN}")
        if self._counting and self._counting.done():
            with self._talking():
                self._threads, self._counting = sum(self._counting.result().values()), None
            if self._threads:
                self._waiting_since = now
            elif self._waiting_since and now - self._waiting_since > _PATIENCE_SECONDS:
                note("waiting for the scheduler to have workers")
                self._waiting_since = None
        return max(self._threads, 1)

    @property
    def task_seconds(self) -> float:
        """Long enough that at most a hundred results a second come back."""
        return max(0.5, self._threads / 100)

    def has_room(self, simulator: Simulator) -> bool:
        return len(self._running) < 2 * self.size + 1

    def submit(self, job: Job, start: int, stop: int) -> Future[Computed]:
        parcel = shipping.pack(job.simulator)
        done: Future[Computed] = Future()
        with self._talking():
            task = self._client.submit(_simulate, parcel, start, stop, pure=False)
        task.add_done_callback(lambda _task: done.set_result(None))  # type: ignore[arg-type]
        self._running[done] = task
        return done

    def result(self, future: Future[Computed]) -> Computed | None:
        from distributed import KilledWorker

        task = self._running.pop(future)
        with self._talking():
            try:
                outcome: Computed | str = task.result(timeout=_CONNECT_SECONDS)
            except (KilledWorker, TimeoutError) as error:  # Or its worker died holding it.
                self._losses += 1
                if self._losses > _MOST_LOSSES + 2 * self._threads:
                    raise InputError(f"the workers keep dying ({error}). {_AGAIN}") from None
                return None
        if isinstance(outcome, str):
            raise InputError(f"on a Dask worker: {outcome}")
        self._losses = 0
        return outcome

    def close(self) -> None:
        for task in self._running.values():
            task.release()

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (Exception, CancelledError) as error:  # Dask has no one class for a lost link.
            cause = " ".join(describe_error(error).split())
            is_lost = isinstance(error, OSError) or self._client.status != "running"
            what = "the Dask scheduler was lost" if is_lost else f"Dask failed ({cause})"
            raise InputError(f"{what}. {_AGAIN}") from None


def _in_background(ask: Callable[[], Any]) -> Future[Any]:
    answer: Future[Any] = Future()

    def attempt() -> None:
        try:
            answer.set_result(ask())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return answer


def _simulate(parcel: bytes, start: int, stop: int) -> Computed | str:
    try:
        return shipping.compute_parcel(parcel, start, stop)._replace(origin=this_origin())
    except InputError as error:
        return str(error)
