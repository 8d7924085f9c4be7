"""Running a simulator into arrays in memory."""

import contextlib

from clio_mc.core import limits
from clio_mc.engine.cores import Cores, ThisThread
from clio_mc.engine.dispatch import Job, Pool, completed
from clio_mc.engine.draws import Draws
from clio_mc.engine.progress import progress as show_progress
from clio_mc.engine.simulator import Simulator

# Less work than this is over before other threads would have started.
_SERIAL_NANOSECONDS = 1.5e7


def run_in_memory(
    simulator: Simulator, count: int, workers: int, progress: bool | None, title: str = "Simulating"
) -> dict[str, Draws]:
    limits.require_memory(
        count * simulator.row_bytes + simulator.memory,
        f"holding {count:,} replications",
        "Use fewer, keep fewer outputs, or store them on disk with cm.run.",
    )
    workers = limits.workers_that_fit(workers, simulator.memory)
    draws = simulator.allocate(count)
    job = Job(simulator, [(0, count)], into=draws)
    is_brief = job.cost < _SERIAL_NANOSECONDS and not simulator.runs_user_code
    pool: Pool = ThisThread() if workers == 1 or is_brief else Cores(workers)
    with show_progress(title, count, progress) as advance, contextlib.closing(pool):
        for _, computed in completed([job], pool):
            for name, arrays in computed.arrays.items():  # Those made in another process.
                for output, array in arrays.items():
                    draws[name][output][computed.start : computed.stop] = array
                for replication, message in computed.messages[name].items():
                    draws[name].note(replication, message)
            advance(computed.stop - computed.start)
    return draws
