"""NumPy's generators for users' functions: one for each replication."""

import numpy as np


class Generators:
    """Of the replications from `first`, by row. With `reuse` they are one object, set afresh each
    time, since Numba takes some tens of microseconds to get to know a new one.
    """

    def __init__(self, key: bytes, first: int, *purpose: int, reuse: bool = False) -> None:
        self._entropy, self._first, self._purpose = np.frombuffer(key, "<u4"), first, purpose
        self._reused = np.random.default_rng(0) if reuse else None

    def __getitem__(self, row: int) -> np.random.Generator:
        seeds = np.random.SeedSequence(self._entropy, spawn_key=(self._first + row, *self._purpose))
        if self._reused is None:
            return np.random.Generator(np.random.PCG64(seeds))
        self._reused.bit_generator.state = np.random.PCG64(seeds).state
        return self._reused
