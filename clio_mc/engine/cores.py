"""This machine's cores as a pool, through joblib.

Kernels release the GIL, so they run in threads, which share one compilation. Python code gets one
thread, which starts at once, and the other cores join it as processes if the work proves long enough.
"""

import atexit
import functools
import os
import signal
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from clio_mc.core.errors import InputError, whole_number
from clio_mc.engine import shipping
from clio_mc.engine.dispatch import Computed, Job
from clio_mc.engine.patience import WORKER, may_be_long, patiently
from clio_mc.engine.progress import note
from clio_mc.engine.simulator import Simulator

# What Slurm, Grid Engine, PBS and LSF have granted. They need not bind a job to its cores.
_GRANTS = ("SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS", "LSB_DJOB_NUMPROC")
_SECONDS_BEFORE_PROCESSES, _LAST_BATCH_SECONDS = 0.3, 0.5
# Joblib's helper process would warn of the semaphores that it clears after a kill.
_QUIET_TRACKER = "ignore:resource_tracker:UserWarning"
_DIED = (
    "a worker process died. It may have run out of memory, or a function may have crashed "
    "the interpreter. Try fewer workers."
)


class _AbandonedError(Exception):
    """Ends a task whose result is no longer wanted."""


def worker_count(workers: Any) -> int:
    """By default, what the affinity mask, the cgroup quota and a batch scheduler allow."""
    if workers is not None:
        return whole_number("workers", workers, 1, 4096)
    import joblib

    granted = [os.environ.get(name, "").strip() for name in _GRANTS]
    granted[0] = granted[0] or os.environ.get("SLURM_CPUS_ON_NODE", "")
    return min([int(joblib.cpu_count()), *(int(n) for n in granted if n.isdecimal() and int(n))])


class ThisThread:
    """A pool of one, for a caller that has nothing to do while it waits."""

    size, task_seconds = 1, 0.2
    _is_busy = False

    def has_room(self, simulator: Simulator) -> bool:
        return not self._is_busy

    def submit(self, job: Job, start: int, stop: int) -> Future[Computed]:
        future: Future[Computed] = Future()
        work, simulator = functools.partial(job.compute, start, stop), job.simulator
        codes = [simulator.process, *(plan.compute for plan in simulator.plans.values())]
        is_long = may_be_long(codes, simulator.cost)
        future.set_result(patiently(work) if is_long else work())
        self._is_busy = True
        return future

    def result(self, future: Future[Computed]) -> Computed:
        self._is_busy = False
        return future.result()

    def close(self) -> None:
        pass


class Cores:
    task_seconds = 0.2

    def __init__(self, workers: int) -> None:
        from joblib.parallel import ThreadingBackend

        self.size = workers
        self._threads = ThreadingBackend()
        self._threads.configure(max(workers, 2))  # Joblib has no pool of one thread.
        self._turns = threading.Semaphore(workers)
        self._running: dict[str, set[Future[Computed]]] = {
            place: set() for place in ("kernel", "python", "process")
        }
        self._processes: Any = None
        self._started: Future[None] | None = None
        self._may_spawn = workers > 1
        self._python_since: float | None = None
        self._closed = False

    def has_room(self, simulator: Simulator) -> bool:
        return self._place(simulator) is not None

    def submit(self, job: Job, start: int, stop: int) -> Future[Computed]:
        place = self._place(job.simulator)
        assert place is not None
        future: Future[Computed]
        if place == "process":
            parcel = shipping.pack(job.simulator)
            try:
                future = self._processes.submit(shipping.compute_parcel, parcel, start, stop)
            except BrokenExecutor:
                raise InputError(_DIED) from None
        else:
            future = Future()
            self._threads.submit(lambda: self._work(job, start, stop, future))
        self._running[place].add(future)
        return future

    def result(self, future: Future[Computed]) -> Computed:
        for running in self._running.values():
            running.discard(future)
        try:
            return future.result()
        except BrokenExecutor:
            raise InputError(_DIED) from None

    def close(self) -> None:
        """Abandon what is running. A thread ends after its present batch."""
        self._closed = True
        self._threads.terminate()
        if self._processes:
            self._processes.shutdown(kill_workers=True)
            self._processes = None

    def _work(self, job: Job, start: int, stop: int, future: Future[Computed]) -> None:
        threading.current_thread().name = WORKER
        with self._turns:
            try:
                self._check(0)
                future.set_result(job.compute(start, stop, self._check))
            except BaseException as error:
                future.set_exception(error)

    def _check(self, _done: int) -> None:
        if self._closed:
            raise _AbandonedError

    def _place(self, simulator: Simulator) -> str | None:
        """Each worker has a task in reserve, so that none waits while results are stored."""
        if simulator.is_compiled or not simulator.recipe:
            return "kernel" if len(self._running["kernel"]) < 2 * self.size + 1 else None
        if not self._running["python"]:
            self._python_since = self._python_since or time.monotonic()
            return "python"
        has_room = len(self._running["process"]) < 2 * (self.size - 1)
        return "process" if has_room and self._processes_take(simulator) else None

    def _processes_take(self, simulator: Simulator) -> bool:
        waited = time.monotonic() - (self._python_since or 0)
        if not self._may_spawn or waited < _SECONDS_BEFORE_PROCESSES:
            return False
        try:
            shipping.pack(simulator)
            self._started = self._started or self._spawn()
            return self._started.done() and self._started.result() is None
        except (InputError, OSError, AssertionError, BrokenExecutor) as error:
            self._may_spawn = False  # AssertionError: a daemon process may have no children.
            note(f"Python code runs on one core, because {error}")
            return False

    def _spawn(self) -> Future[None]:
        from joblib.externals.loky import ProcessPoolExecutor

        if _QUIET_TRACKER not in sys.warnoptions:
            sys.warnoptions.append(_QUIET_TRACKER)
        self._processes = ProcessPoolExecutor(
            self.size - 1, initializer=_serve, initargs=(os.getpid(),)
        )
        return self._processes.submit(_is_ready)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":  # There the parent is a launcher.
        threading.Thread(target=watch, daemon=True).start()


def _is_ready() -> None:
    """Returns once a new process has imported the engine."""


@atexit.register
def _let_batches_end() -> None:
    """Joblib's threads are daemons, and a kernel must not outlive the memory that it runs in."""
    for thread in threading.enumerate():
        if thread.name == WORKER:
            thread.join(_LAST_BATCH_SECONDS)
