"""The loop over blocks: draw eight series, then run every statistic on them while they are hot.

A process kernel takes (stream, series, work, *options) and fills `series`, of shape
(variable, time). A statistic kernel takes (series, out, work, *options), leaves `series`
as it found it, and fills `out`.
"""

import functools
import threading
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from clio_kernels.arguments import aligned_empty
from clio_kernels.compiler import Bound, Packed, call_kernel, kernel
from clio_kernels.lanes import WIDTH, Cube, Integers, IntegerTable, Matrix, Vector, Workspace
from clio_kernels.lanes.workspace import WorkspaceFullError
from clio_kernels.random.streams import KEY_WORDS, STATE_WORDS, Stream, seed

Floats: TypeAlias = NDArray[np.float64]
_FIRST_WORKSPACE = 1 << 18  # words; pages cost nothing until they are touched
_thread = threading.local()


@kernel
def _run_blocks(
    first: int,
    blocks: Cube,
    results: Matrix,
    key: Integers,
    stream: Stream,
    series: Matrix,
    out: Vector,
    work: Workspace,
    process: Integers,
    statistics: IntegerTable,
) -> None:
    """With no process, read the series from `blocks`; with one, copy them there if it has room."""
    start = work.mark()
    for block in range(results.shape[1]):
        if len(process):
            seed(stream, key, first + block * WIDTH)
            call_kernel(process[0], process[1])
            work.release(start)
            if len(blocks):
                blocks[block] = series
        else:
            series[:] = blocks[block]
        for i in range(len(statistics)):
            call_kernel(statistics[i, 0], statistics[i, 1])
            work.release(start)
        for slot in range(len(out)):
            results[slot, block] = out[slot]


class Pipeline:
    """A process, statistics, or both, wired to shared buffers. For one thread at a time.

    `statistics` pairs each kernel with the number of values it writes. Results have
    shape (value, replication), the statistics' values one after another; data have shape
    (replication, time, variable).
    """

    def __init__(
        self,
        length: int,
        dimension: int,
        statistics: Sequence[tuple[Bound, int]] = (),
        process: Bound | None = None,
        key: bytes = bytes(8 * KEY_WORDS),
    ) -> None:
        self._series = aligned_empty((dimension, length, WIDTH))
        self._out = aligned_empty((sum(size for _, size in statistics), WIDTH))
        self._cursor = np.zeros(2, np.int64)
        stream = aligned_empty((STATE_WORDS, WIDTH), np.uint64)
        self._packed: list[Packed] = []
        self._batch: tuple[Floats, Packed] | None = None
        drawing = self._link(process, stream, self._series) if process else []
        testing, start = [], 0
        for bound, size in statistics:
            testing.append(self._link(bound, self._series, self._out[start : start + size]))
            start += size
        buffers = (stream, self._series, self._out, self._cursor)
        self._wiring = (np.frombuffer(key, "<i8"), *buffers, drawing, np.reshape(testing, (-1, 2)))

    def simulate(self, first: int, count: int) -> Floats:
        """The statistics of `count` replications of the process. The next call may overwrite them."""
        if not self._batch or self._batch[0].shape[1] != -(-count // WIDTH):
            results = self._results(count)
            self._batch = results, _run_blocks.pack(0, self._blocks(0), results, *self._wiring)
        results, arguments = self._batch
        arguments.words[0] = first
        self._call(arguments)
        return _by_replication(results, count)

    def sample(self, first: int, count: int) -> Floats:
        """The data of `count` replications of the process."""
        blocks = self._blocks(count)
        self._run(first, count, blocks)
        dimension, length, _ = self._series.shape
        return blocks.transpose(0, 3, 2, 1).reshape(-1, length, dimension)[:count]

    def evaluate(self, data: Floats) -> Floats:
        """The statistics of the given data."""
        blocks = self._blocks(len(data))
        by_lane = blocks.transpose(0, 3, 2, 1)
        whole, rest = divmod(len(data), WIDTH)
        by_lane[:whole] = data[: whole * WIDTH].reshape(by_lane[:whole].shape)
        if rest:  # Spare lanes repeat real data, so that they finish when it does.
            by_lane[whole, :rest], by_lane[whole, rest:] = data[-rest:], data[-1]
        return self._run(0, len(data), blocks)

    def evaluate_one(self, sample: Floats) -> Floats:
        """`evaluate` for one (time, variable) sample. The next call overwrites the result."""
        block, results, arguments = self._single
        block[0] = sample.T[:, :, None]
        self._call(arguments)
        return results[:, 0, :1]

    @functools.cached_property
    def _single(self) -> tuple[Floats, Floats, Packed]:
        block, results = self._blocks(1), self._results(1)
        return block, results, _run_blocks.pack(0, block, results, *self._wiring)

    def _link(self, bound: Bound, source: Any, target: Any) -> list[int]:
        self._packed.append(bound.kernel.pack(source, target, self._cursor, *bound.options))
        return [bound.kernel.address, self._packed[-1].address]

    def _blocks(self, count: int) -> Floats:
        return aligned_empty((-(-count // WIDTH), *self._series.shape))

    def _results(self, count: int) -> Floats:
        return aligned_empty((len(self._out), -(-count // WIDTH), WIDTH))

    def _run(self, first: int, count: int, blocks: Floats) -> Floats:
        results = self._results(count)
        self._call(_run_blocks.pack(first, blocks, results, *self._wiring))
        return _by_replication(results, count)

    def _call(self, arguments: Packed) -> None:
        space = getattr(_thread, "space", None) or _Space(_FIRST_WORKSPACE)
        while True:
            self._cursor[:] = space.bounds
            try:
                _run_blocks.call(arguments)
            except WorkspaceFullError:
                space = _Space(2 * len(space.words))
            else:
                _thread.space = space
                return


def _by_replication(results: Floats, count: int) -> Floats:
    return results.reshape(len(results), results.shape[1] * WIDTH)[:, :count]


class _Space:
    def __init__(self, size: int) -> None:
        self.words = aligned_empty((size,))
        self.bounds = self.words.ctypes.data + np.array([0, self.words.nbytes])
