"""What formulas need beyond NumPy. Each works on plain arrays, and inside a compiled function."""

from clio_mc.ops.augmentation import AugmentedRegression, augmented
from clio_mc.ops.methods import apply
from clio_mc.ops.regression import Regression, f_statistic, ols
from clio_mc.ops.series import deterministic, detrend, eigenvalues, lags, long_run_variance

__all__ = [
    "AugmentedRegression",
    "Regression",
    "apply",
    "augmented",
    "deterministic",
    "detrend",
    "eigenvalues",
    "f_statistic",
    "lags",
    "long_run_variance",
    "ols",
]
