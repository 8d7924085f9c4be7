"""The data files that may not be shipped: where each is to be had, and a simulated one of its form."""

import numpy as np
import pandas as pd

import clio_mc as cm
from experiments.examples.page import Input

_COUNTRIES = [
    "Australia", "Austria", "Belgium", "Denmark", "Finland", "France", "Germany", "Italy",
    "Netherlands", "Norway", "Sweden", "United Kingdom", "United States",
]  # fmt: skip
_FOLLOWER = cm.processes.VECM(alpha=[0, 0.4], beta=[1, -1])


def _years(first: int, last: int) -> pd.Index:
    return pd.Index(range(first, last + 1), name="year")


def _incomes() -> pd.DataFrame:
    """One common trend, persistent gaps, and a lasting fall in Australia after 1891."""
    years, size = _years(1870, 1992), len(_COUNTRIES)
    trend = cm.sample(cm.processes.RandomWalk(drift=0.018, covariance=4e-4), length=len(years))
    gaps = cm.sample(cm.processes.ARMA(ar=0.7, dimension=size, covariance=9e-4), length=len(years))
    gaps[:, 0] += 0.3 * (years <= 1891)
    return pd.DataFrame(2000 * np.exp(trend + gaps), years, _COUNTRIES)


def _wages() -> pd.DataFrame:
    """A wandering level and a five-year cycle, with a famine in 1315 and growth from 1860."""
    years = _years(1264, 1913)
    process = cm.processes.Structural(
        sigma2_irregular=2e-3, sigma2_level=3e-4, sigma2_cycle=2e-3, frequency=1.25, damping=0.7
    )
    logs = cm.sample(process, length=len(years))[:, 0] - 0.5 * (years == 1315)
    return pd.DataFrame(
        {"real_wage": 10 * np.exp(logs + 0.015 * np.maximum(years - 1860, 0))}, years
    )


def _arms() -> pd.DataFrame:
    """Pakistan follows India."""
    years = _years(1948, 1990)
    logs = 12 + 0.1 * (cm.sample(_FOLLOWER, length=len(years)) + np.arange(len(years))[:, None])
    return pd.DataFrame(np.exp(logs), years, ["india", "pakistan"])


def _polls() -> pd.DataFrame:
    """Approval follows sentiment."""
    months = pd.period_range("1978-01", periods=240, freq="M", name="month")
    values = np.add([85, 50], cm.sample(_FOLLOWER, length=len(months)))
    return pd.DataFrame(values, months, ["consumer_sentiment", "approval"])


MADDISON = Input(
    "Maddison's GDP per head, with the year first and a column for each country, is published by "
    "the Groningen Growth and Development Centre, and in the R package maddison.",
    _incomes,
)
ALLEN = Input(
    "Allen's (2001) London wages, with the year first, are in his file craftweb.xls, which "
    "github.com/JakeRuss/witch-trials keeps under data/raw/Allen_2001.",
    _wages,
)
ARMS = Input(
    "The yearly military spending of India and Pakistan is `milex` in the Correlates of War "
    "project's National Material Capabilities.",
    _arms,
)
APPROVAL = Input(
    "Monthly approval is Gallup's, and consumer sentiment is the Michigan index, UMCSENTx in FRED-MD.",
    _polls,
)
