"""The ARDL bounds test and HEGY beside their peers, on one core, random numbers included."""

import functools
import importlib.util
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import clio_mc as cm
from clio_mc.typeset.document import Block
from experiments.benchmarks.contest import against, page
from experiments.benchmarks.in_r import InR

_RNG = np.random.Generator(np.random.SFC64(0))
_BATCH = 100  # keeps batched NumPy in cache


def _looping(statistic: Callable[[Any], float], length: int, dimension: int) -> Any:
    def loop(count: int) -> None:
        for _ in range(count):
            statistic(_RNG.standard_normal((length, dimension)).cumsum(axis=0))

    return statistic, loop


def _batching(statistic: Callable[[Any], Any], length: int, dimension: int) -> Any:
    """`statistic` takes (replication, variable, time)."""

    def batches(count: int) -> None:
        for at in range(0, count, _BATCH):
            shape = min(_BATCH, count - at), dimension, length
            statistic(_RNG.standard_normal(shape).cumsum(axis=-1))

    return (lambda sample: statistic(sample.T[None])[0]), batches


def _last_row(columns: Any) -> Any:
    """Of the factor of their moments: each regressor's part of the last one, then the residual's."""
    return np.linalg.cholesky(columns @ columns.swapaxes(-1, -2))[:, -1]


def _batched_ardl(z: Any) -> Any:
    """Case 3, with every order 2."""
    d, size = np.diff(z), z.shape[1]
    parts = [np.ones_like(d[:, :1, 1:]), d[..., :-1], d[:, 1:, 1:], z[..., 1:-1], d[:, :1, 1:]]
    row = _last_row(np.concatenate(parts, axis=1)) ** 2
    return row[:, -1 - size : -1].mean(axis=1) / row[:, -1] * (z.shape[-1] - 2 - 3 * size)


def _statsmodels_ardl(z: Any) -> float:
    """Its `bounds_test` fits the model a second time, so the F test is asked for directly."""
    from statsmodels.tsa.ardl import UECM

    fit = UECM(z[:, 0], 2, z[:, 1:], 2, trend="c").fit()
    levels = slice(1, 1 + z.shape[1])
    b = fit.params[levels]
    return float(b @ np.linalg.solve(fit.cov_params()[levels, levels], b)) / len(b)


def ardl() -> Iterator[Block]:
    peers = {"batched NumPy": _batching(_batched_ardl, 100, 4)}
    if importlib.util.find_spec("statsmodels"):
        peers["statsmodels"] = _looping(_statsmodels_ardl, 100, 4)
    title, walks = "3 regressors, orders 2, length 100", cm.processes.RandomWalk(dimension=4)
    return page("The ARDL bounds test", against(title, cm.ARDLBounds(orders=2), walks, 100, peers))


def _batched_hegy(seasons: int, lags: int, z: Any) -> Any:
    """F for all the roots, with seasonal dummies."""
    y, first = z[:, 0], seasons + lags
    d, time = y[:, seasons:] - y[:, :-seasons], np.arange(first, y.shape[1])
    dummies = [np.broadcast_to(time % seasons == s, d[:, lags:].shape) for s in range(seasons)]
    past = [d[:, lags - j : -j] for j in range(1, lags + 1)]
    levels = [y[:, first - j : -j] for j in range(1, seasons + 1)]
    row = _last_row(np.stack([*dummies, *past, *levels, d[:, lags:]], axis=1)) ** 2
    return row[:, -1 - seasons : -1].mean(axis=1) / row[:, -1] * (len(time) - 2 * seasons - lags)


def hegy() -> Iterator[Block]:
    rows = []
    for words, seasons, lags, length in ("Quarterly", 4, 4, 120), ("Monthly", 12, 12, 360):
        test = f"""tail(hegy.test(ts(y[, 1], frequency = {seasons}), c(1, 0, 1), "fixed", {lags},
            pvalue = "raw")$statistics, 1)"""
        batched = _batching(functools.partial(_batched_hegy, seasons, lags), length, 1)
        peers = {"uroot": InR("uroot", test), "batched NumPy": batched}
        title, method = (
            f"{words}, {lags} lags, length {length}",
            cm.HEGY(seasonal=seasons, lags=lags),
        )
        rows += against(title, method, cm.processes.RandomWalk(), length, peers, "all_roots")
    return page("HEGY, with seasonal dummies", rows)
