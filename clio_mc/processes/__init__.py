"""Data-generating processes, and the errors that drive them."""

from clio_mc.processes.clubs import GrowthClubs
from clio_mc.processes.components import Structural
from clio_mc.processes.custom import Custom
from clio_mc.processes.economy import Economy
from clio_mc.processes.errors import GARCH, Normal, StudentT
from clio_mc.processes.fractional import ARFIMA
from clio_mc.processes.growth import GrowthPanel
from clio_mc.processes.linear import ARIMA, ARMA, VAR, VECM, RandomWalk
from clio_mc.processes.outliers import AdditiveOutliers
from clio_mc.processes.panels import Panel
from clio_mc.processes.regimes import BrokenTrend, Bubbles, SwitchingPersistence

__all__ = [
    "ARFIMA",
    "ARIMA",
    "ARMA",
    "GARCH",
    "VAR",
    "VECM",
    "AdditiveOutliers",
    "BrokenTrend",
    "Bubbles",
    "Custom",
    "Economy",
    "GrowthClubs",
    "GrowthPanel",
    "Normal",
    "Panel",
    "RandomWalk",
    "Structural",
    "StudentT",
    "SwitchingPersistence",
]
