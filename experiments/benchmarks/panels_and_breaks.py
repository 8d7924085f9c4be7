"""CIPS and the tests for breaks beside their peers, on one core, random numbers included."""

import importlib.util
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import clio_mc as cm
from clio_mc.typeset.document import Block
from experiments.benchmarks.contest import against, page
from experiments.benchmarks.in_r import InR

_RNG = np.random.Generator(np.random.SFC64(0))
_BATCH = 25  # keeps batched NumPy in cache
_PLM = InR(
    "plm",
    """long <- pdata.frame(data.frame(id = c(col(y)), t = c(row(y)), y = c(y)), c("id", "t"))
    suppressWarnings(cipstest(long$y, lags = 1, type = "drift"))$statistic""",
)


def _batched_cips(panels: Any) -> Any:
    """With a constant and one lag, for (replication, unit, time)."""
    mean = np.broadcast_to(panels.mean(axis=1, keepdims=True), panels.shape)
    own, common = np.diff(panels), np.diff(mean)
    columns = [mean[..., 1:-1], common[..., 1:], common[..., :-1], own[..., :-1], panels[..., 1:-1]]
    x = np.stack([np.ones_like(columns[0]), *columns, own[..., 1:]], axis=-2)
    factor = np.linalg.cholesky(x @ x.swapaxes(-1, -2))
    return (factor[..., -1, -2] / factor[..., -1, -1]).mean(axis=1) * np.sqrt(x.shape[-1] - 6)


def cips() -> Iterator[Block]:
    def batches(count: int) -> None:
        for at in range(0, count, _BATCH):
            _batched_cips(_RNG.standard_normal((min(_BATCH, count - at), 20, 50)).cumsum(axis=-1))

    peers: dict[str, Any] = {
        "plm": _PLM,
        "batched NumPy": (lambda y: _batched_cips(y.T[None])[0], batches),
    }
    title, walks = "CIPS, c, 1 lag, 20 units, length 50", cm.processes.RandomWalk(dimension=20)
    return page("CIPS", against(title, cm.CIPS(lags=1), walks, 50, peers))


def _tsecon(statistic: Callable[[Any, Any, Any], float], length: int, dimension: int) -> Any:
    if not importlib.util.find_spec("tsecon"):
        return {}
    import tsecon

    x = np.ones((length, dimension))

    def on(sample: Any) -> float:
        x[:, 1:] = sample[:, 1:]
        return statistic(tsecon, sample[:, 0], x)

    def loop(count: int) -> None:
        for _ in range(count):
            on(_RNG.standard_normal((dimension, length)).T)

    return {"tsecon": (on, loop)}


def sup_f() -> Iterator[Block]:
    rows = []
    for what, dimension, model in ("a mean", 1, "y ~ 1"), ("2 regressors", 3, "y[, 1] ~ y[, -1]"):
        peers = _tsecon(lambda ts, y, x: ts.sup_f_test(y, x, 0.15)["stat"], 200, dimension)
        peers["strucchange"] = InR("strucchange", f"max(Fstats({model})$Fstats)")
        noise = cm.processes.ARMA(dimension=dimension)
        rows += against(f"sup-F, {what}, length 200", cm.BaiPerron(breaks=1), noise, 200, peers)
    peers = _tsecon(lambda ts, y, x: ts.bai_perron(y, x, 5, 0.15)["ssr_path"][-1], 100, 1)
    peers["strucchange"] = InR("strucchange", 'summary(breakpoints(y ~ 1))$RSS["RSS", 6]')
    title = "Up to 5 breaks in a mean, length 100"
    rows += against(title, cm.BaiPerron(), cm.processes.ARMA(), 100, peers, "ssr")
    return page("Breaks in a regression", rows)
