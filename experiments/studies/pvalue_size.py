"""How often the p-values of `fit` reject a true null at 5%: by default, and by the bootstrap."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

import clio_mc as cm
from clio_mc.engine.progress import progress
from clio_mc.inference.nulls import REPLICATIONS
from clio_mc.study.study import Study

from .support import (
    Heading,
    Outcome,
    Paragraph,
    Reproduction,
    Session,
    Table,
    judge,
    pivot,
    share_error,
)

LEVEL = 0.05
LENGTHS = (25, 50, 200)
BOOTSTRAP_LENGTH, BOOTSTRAP_DRAWS = 100, 99
processes = cm.processes


def _designs() -> dict[str, tuple[dict[str, Any], dict[str, Any]]]:
    """By subject, its tests and its true nulls. The first null is Gaussian, as `fit` simulates."""
    errors = {
        "Gaussian": {},
        "t(5)": {"errors": processes.StudentT(df=5)},
        "GARCH": {"errors": processes.GARCH(alpha=0.2, beta=0.7), "burn_in": 50},
        "AR 0.5": {"ar": 0.5, "burn_in": 50},
        "MA 0.5": {"ma": 0.5},
        "MA -0.5": {"ma": -0.5},
        "MA -0.8": {"ma": -0.8},
    }
    pair = {"dimension": 2, "covariance": [[1, 0.5], [0.5, 1]]}
    pairs = {name: processes.ARIMA(**pair, **options) for name, options in errors.items()}
    return {
        "A unit root": (
            {
                "adf": cm.ADF(),
                "adf ct": cm.ADF(trend="ct"),
                "dfgls": cm.DFGLS(),
                "phillips_perron": cm.PhillipsPerron(),
                "zivot_andrews": cm.ZivotAndrews(),
            },
            {name: processes.ARIMA(**options) for name, options in errors.items()},
        ),
        "Stationarity": (
            {"kpss": cm.KPSS()},
            {name: processes.ARMA(**options) for name, options in errors.items()},
        ),
        "Two series, no cointegration": (
            {
                "johansen rc": cm.Johansen(trend="rc"),
                "johansen c": cm.Johansen(),
                "engle_granger": cm.EngleGranger(),
                "granger": cm.Granger(),
                "granger fm": cm.Granger(estimator="fm"),
            },
            pairs,
        ),
    }


def study() -> Study:
    cases = [
        {"subject": subject, "errors": name, "null": null, "tests": tests}
        for subject, (tests, nulls) in _designs().items()
        for name, null in nulls.items()
    ]
    return cm.Study(
        title="Size of default p-values",
        seed=2006,
        replications=20_000,
        keep=["statistic"],
        grid={"cases": cases, "length": list(LENGTHS)},
        process="$null",
        statistics="$tests",
    )


def default_size(session: Session) -> Outcome:
    run = session.run(study())
    rates = run.rejection_rates(LEVEL).rename(columns={"statistic": "test"})
    # These three do not claim to be exact: the first assumes a drift, the others a limit.
    exact = (rates["errors"] == "Gaussian") & ~rates["test"].isin(
        ["johansen c", "granger", "granger fm"]
    )
    rates["published"] = np.where(exact, LEVEL, np.nan)
    design = ["subject", "test", "length", "errors"]
    cells = judge(rates, design, 0, share_error(LEVEL, REPLICATIONS[0]))
    blocks: list[Any] = [_legend(run.replications, "with default options and p-values")]
    for subject, part in cells.groupby("subject", sort=False):
        ordered = part.sort_values(["test", "length"], kind="stable")
        blocks += [Heading(subject), _percentages(ordered, ["test", "length"], "errors")]
    return Outcome(cells, blocks)


def _legend(replications: int, how: str) -> Paragraph:
    return Paragraph(
        f"The percentage of {replications:,} samples in which a true null is rejected at 5%, {how}. "
        f"Near 5 the standard error is {100 * share_error(LEVEL, replications):.2f}. A * marks a "
        "test that should be exact there, and is more than three standard errors from 5."
    )


def _percentages(cells: pd.DataFrame, rows: Sequence[str], column: str) -> Table:
    def text(cell: Any) -> str:
        return f"{100 * cell['estimate']:.1f}{'*' if cell['agrees'] is False else ' '}"

    return pivot(cells, rows, [column], text)


def _bootstrap_designs() -> list[tuple[str, str, Any, Any]]:
    adf, johansen = cm.ADF(), cm.Johansen(trend="rc")
    walks = processes.RandomWalk(dimension=2, covariance=[[1, 0.7], [0.7, 1]])
    drifting = processes.RandomWalk(dimension=2, drift=0.3)
    return [
        ("adf", "Gaussian", adf, processes.RandomWalk()),
        ("adf", "MA -0.5", adf, processes.ARIMA(ma=-0.5)),
        ("adf", "MA -0.8", adf, processes.ARIMA(ma=-0.8)),
        ("adf", "variance falls", adf, None),
        ("johansen rc", "4 series, AR 0.8", johansen, processes.ARIMA(dimension=4, ar=0.8)),
        ("granger", "walks", cm.Granger(), walks),
        ("granger", "walks with drift", cm.Granger(), drifting),
        ("granger fm", "walks", cm.Granger(estimator="fm"), walks),
    ]


def bootstrap_size(session: Session) -> Outcome:
    count, designs, rows = session.replications or 500, _bootstrap_designs(), []
    with progress("Size of the bootstrap", count * len(designs), True) as advance:
        for test, null, method, process in designs:
            rejections = np.zeros(3)
            for replication in range(count):
                pvalues = _pvalues(method, _sample(process, replication), replication)
                rejections += np.array(pvalues) <= LEVEL
                advance(1)
            for inference, rate in zip(
                ("default", "resampled", "wild"), rejections / count, strict=True
            ):
                row = {"test": test, "null": null, "inference": inference, "estimate": rate}
                rows.append(row | {"mcse": share_error(rate, count), "replications": count})
    rates = pd.DataFrame(rows).assign(failed=0)
    rates["published"] = np.where(rates["null"] == "Gaussian", LEVEL, math.nan)
    cells = judge(rates, ["test", "null", "inference"], 0)
    how = f"at length {BOOTSTRAP_LENGTH} and with {BOOTSTRAP_DRAWS} draws in each bootstrap"
    return Outcome(cells, [_legend(count, how), _percentages(cells, ["test", "null"], "inference")])


def _sample(process: Any, replication: int) -> Any:
    """With no process, a walk whose steps shrink to a third after a fifth of the sample."""
    settings = {"length": BOOTSTRAP_LENGTH, "seed": 2009, "replication": replication}
    if process:
        return cm.sample(process, **settings)
    steps = cm.sample(processes.ARMA(), **settings)
    steps[BOOTSTRAP_LENGTH // 5 :] /= 3
    return steps.cumsum(axis=0)


def _pvalues(method: Any, data: Any, seed: int) -> list[float]:
    settings = {
        "inference": "bootstrap",
        "replications": BOOTSTRAP_DRAWS,
        "seed": seed,
        "workers": 1,
    }
    bootstrapped = [method.fit(data, bootstrap=scheme, **settings) for scheme in (None, "wild")]
    return [result.pvalue for result in (method.fit(data), *bootstrapped)]


REPRODUCTIONS = {
    "default-size": Reproduction(
        "The size of default p-values",
        default_size,
        "The figure compared with is the nominal 5%, where the errors are those simulated. "
        "Elsewhere the tests are only asymptotic, and the tables show how far off they are.",
    ),
    "bootstrap-size": Reproduction(
        "The size of bootstrap p-values",
        bootstrap_size,
        "The figure compared with is the nominal 5%, for the Gaussian random walk alone.",
    ),
}
