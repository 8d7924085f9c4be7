"""What formulas need beyond NumPy. Each works on plain arrays, and inside a compiled function."""

from clio_mc.ops.methods import apply
from clio_mc.ops.regression import Regression, ols
from clio_mc.ops.series import deterministic, detrend, eigenvalues, lags, long_run_variance

__all__ = [
    "Regression",
    "apply",
    "deterministic",
    "detrend",
    "eigenvalues",
    "lags",
    "long_run_variance",
    "ols",
]
