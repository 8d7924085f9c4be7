"""What the methods built on a cointegrating regression share."""

from typing import Any

import numpy as np

from clio_kernels.cointegration.regression import Polynomial
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.plan import Output
from clio_mc.methods.base import Method
from clio_mc.methods.terms import POLYNOMIAL_TERMS, Trend, orthonormal, polynomial
from clio_mc.results.labels import PERIOD, Axis, Labels, about
from clio_mc.results.result import Result

NO_COINTEGRATION = ("the series are not cointegrated", "the regression's errors are stationary")


def polynomial_terms(trend: str, length: int, first: int = 0) -> Polynomial:
    """The terms of a regression on rows from `first`, with t counted from the sample's start."""
    powers = polynomial(trend, length)[:, first:]
    basis = orthonormal(powers)
    return Polynomial(basis, np.linalg.solve(basis @ powers.T, basis))


def dynamic_trend(trend: str) -> str:
    """The terms of an equation in differences: those of `trend` differenced, and a constant."""
    return {"n": "n", "ctt": "ct"}.get(trend, "c")


def term_names(trend: str) -> list[str]:
    return ["constant", "t", "t²"][: POLYNOMIAL_TERMS[trend]]


def regression_cost(length: int, size: int) -> float:
    """Rough nanoseconds per replication."""
    return 50 + 0.06 * length * size * (size + 10)


class CointegratingRegression(Method):
    """The first column is regressed on the others and on the deterministic terms."""

    variable_range = (2, None)

    trend: Trend = "c"
    """Deterministic terms: none, a constant, and a linear and a quadratic trend."""

    def _width(self, layout: Layout) -> int:
        """The number of coefficients."""
        return layout.dimension - 1 + POLYNOMIAL_TERMS[self.trend]

    def _terms(self, layout: Layout, spare: int = 2) -> Polynomial:
        design = f"{self.name} with {self._width(layout)} regressor(s)"
        layout.require_length(self._width(layout) + spare, design, "fewer regressors")
        return polynomial_terms(self.trend, layout.length)

    def _coefficients(self, layout: Layout, name: str = "coefficients") -> Output:
        return Output(name, (self._width(layout),))

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return self._regression(data, values["coefficients"])

    def _regression(self, data: Data, coefficients: Floats) -> dict[str, Any]:
        (values, layout), slopes = data, data.layout.dimension - 1
        terms = coefficients[slopes:] @ polynomial(self.trend, layout.length)
        return {
            "regressors": [*layout.names[1:], *term_names(self.trend)],
            "residuals": values[:, 0] - values[:, 1:] @ coefficients[:slopes] - terms,
        }

    def _labels(self, result: Result) -> Labels:
        return {
            **super()._labels(result),
            "coefficients": about(
                f"regression of {result.sample.layout.names[0]}"
                + "; for valid standard errors, use fmols" * ("se" not in result),
                Axis("regressor", result.regressors),
                se="se",
            ),
            "residuals": about("of the cointegrating regression", PERIOD),
            "long_run_variance": about("of the errors, given the changes in the regressors"),
        }
