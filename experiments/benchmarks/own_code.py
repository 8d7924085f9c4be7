"""A user's KSS test and ESTAR process on each path, beside the same written by hand."""

import os
import tempfile
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

import clio_mc as cm
from clio_kernels.driver import Pipeline
from clio_mc.typeset.document import Block, Heading, Paragraph, Table
from experiments.benchmarks import by_hand
from experiments.benchmarks.timing import (
    Work,
    figure,
    in_new_process,
    microseconds,
    ratio,
    simulating,
)

_LENGTH, _THETA = 100, 0.1
_RNG = np.random.Generator(np.random.SFC64(0))
_FIRST_RUN = """
import time, clio_mc as cm
from experiments.benchmarks.own_code import estar, kss, kss_of_finite_values
from tests.formulas.examples import fourier_adf
start = time.perf_counter()
cm.simulate({process}, {{"s": {statistic}}}, length=100, replications=1000, progress=False)
print(time.perf_counter() - start)
"""


@cm.statistic(tail="left")
def kss(y: Any) -> Any:
    u = y - y.mean()
    x, d = u[:-1] ** 3, np.diff(u)
    b = (x @ d) / (x @ x)
    r = d - b * x
    return b / np.sqrt((r @ r) / (len(d) - 1) / (x @ x))


@cm.process
def estar(e: Any, theta: float = _THETA) -> Any:
    y = np.zeros_like(e)
    for t in range(1, len(e)):
        y[t] = y[t - 1] * np.exp(-theta * y[t - 1] ** 2) + e[t]
    return y


_formula = kss.function


@cm.statistic(tail="left")
def kss_of_finite_values(y: Any) -> Any:
    """Lanes cannot select, so this takes the scalar path."""
    return _formula(y[np.isfinite(y)])


@cm.statistic(tail="left", batch=True)
def kss_in_batches(y: Any) -> Any:
    u = y - y.mean(axis=1, keepdims=True)
    x, d = u[:, :-1] * u[:, :-1] * u[:, :-1], np.diff(u)
    xx, xd, dd = (np.einsum("it,it->i", a, b) for a, b in ((x, x), (x, d), (d, d)))
    return xd / np.sqrt((dd - xd * xd / xx) / (d.shape[1] - 1) * xx)


_compiled_formula = numba.njit(_formula)
_UNDECORATED = {
    "the formula under numba.njit": numba.njit(lambda y: _compiled_formula(y[:, 0].copy())),
    "the hand-written loop under numba.njit": numba.njit(lambda y: by_hand.kss_loop(y[:, 0])),
    "the formula, undecorated": lambda y: _formula(y[:, 0]),
}


def _loop(theta: float) -> Work:
    return lambda count: by_hand.experiment(_RNG, count, _LENGTH, theta)


def _kernels(source: Any) -> Work:
    pipeline = Pipeline(_LENGTH, 1, [(by_hand.kss_kernel.bind(), 1)], source)
    return lambda count: pipeline.simulate(0, count)


def _check(process: Any, statistics: dict[str, Any]) -> None:
    """Every contender gives the formula's value on the same samples."""
    samples = np.array([cm.sample(process, length=_LENGTH, replication=i) for i in range(8)])
    found = [
        simulating(process, each, _LENGTH)(8)["m"]["statistic"] for each in statistics.values()
    ]
    found += [[by_hand.kss_loop(y[:, 0]) for y in samples]]
    found += [Pipeline(_LENGTH, 1, [(by_hand.kss_kernel.bind(), 1)]).evaluate(samples)[0]]
    for values in found:
        np.testing.assert_allclose(values, [_formula(y[:, 0]) for y in samples], 1e-9)


def measure() -> Iterator[Block]:
    walk = cm.processes.RandomWalk()
    slower = {"the formula after a selection": kss_of_finite_values, **_UNDECORATED}
    slower["the formula with batch=True"] = kss_in_batches
    designs = {
        "Random walk": (walk, walk.source(_LENGTH), 0.0, slower),
        "ESTAR": (estar(), by_hand.estar_kernel.bind(_THETA), _THETA, {}),
    }
    rows = []
    for title, (process, source, theta, others) in designs.items():
        _check(process, statistics := {"the formula": kss, **others})
        contenders = {name: simulating(process, s, _LENGTH) for name, s in statistics.items()}
        contenders["kernel"] = _kernels(source)
        contenders["loop"] = _loop(theta)
        times = microseconds(contenders, span=1.0, rounds=7)  # A call has a fixed cost too.
        for name, statistic in statistics.items():
            ours, path = times[name], cm.explain(statistic).partition(":")[0]
            beside = ratio(times["loop"], ours), ratio(ours, times["kernel"])
            rows.append([f"{title}: {name}", path, figure(ours), *beside])
    yield Heading("Your own code")
    yield Paragraph("The KSS test at length 100, on one core, random numbers included.")
    yield Table(["Job", "Path", "µs", "Speed against a Numba loop", "Time against a kernel"], rows)


def compiling() -> Iterator[Block]:
    walk, rows = "cm.processes.RandomWalk()", []
    for title, process, statistic in (
        ("Built-in ADF on a random walk", walk, "cm.ADF()"),
        ("KSS on a random walk", walk, "kss"),
        ("KSS on ESTAR", "estar", "kss"),
        ("Fourier ADF on a random walk", walk, "fourier_adf"),
        ("KSS on the scalar path", walk, "kss_of_finite_values"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            code = _FIRST_RUN.format(process=process, statistic=statistic)
            times = [in_new_process(code, os.environ | {"CLIO_MC_CACHE": folder}) for _ in range(2)]
        rows.append([title, *(figure(float(seconds)) for seconds in times)])
    yield Heading("The first run")
    yield Table(["Seconds", "From an empty cache", "In a later session"], rows)
