"""A cross-section regression for each period, on regressors that all of them share."""

from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.laws import StandardLaw
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.plan import Output
from clio_mc.methods.growth.panel import first_dependent
from clio_mc.results.axes import period_axis, plot_with_band
from clio_mc.results.result import Result


class System(NamedTuple):
    """Kept in an orthonormal basis of the regressors, where vec(scores) has covariance Σ ⊗ I."""

    scores: Floats  # (term, period)
    to_terms: Floats  # from that basis to the regressors' own coefficients
    residuals: Floats  # (unit, period)
    sigma: Floats  # (period, period), over units less terms

    @property
    def coefficients(self) -> Floats:
        return (self.to_terms @ self.scores).T

    def se(self, covariance: Floats) -> Floats:
        """Of the coefficients, from a covariance in the basis."""
        return np.sqrt(np.einsum("ij,jk,ik->i", self.to_terms, covariance, self.to_terms))


def fit_system(growth: Floats, regressors: Floats, fitted: Floats | None = None) -> System:
    """Least squares with a constant; two-stage least squares given the first stage's `fitted`."""
    explaining = regressors if fitted is None else fitted
    if first_dependent(np.hstack([explaining, growth])) is not None:
        raise np.linalg.LinAlgError("the regressors or the periods are collinear")
    units, means = len(growth), regressors.mean(axis=0)
    basis, root = np.linalg.qr(explaining - means)
    inverse, centred = np.linalg.inv(root), growth - growth.mean(axis=0)
    slopes = basis.T @ centred
    to_terms = np.zeros((len(means) + 1,) * 2)
    to_terms[0, 0], to_terms[0, 1:], to_terms[1:, 1:] = units**-0.5, -means @ inverse, inverse
    residuals = centred - (regressors - means) @ inverse @ slopes
    sigma = residuals.T @ residuals / (units - len(to_terms))
    return System(np.vstack([growth.mean(axis=0) * units**0.5, slopes]), to_terms, residuals, sigma)


def wald(scores: Floats, sigma: Floats) -> Floats:
    """s Σ⁻¹ s' for each row s."""
    return np.einsum("ij,ji->i", scores, np.linalg.solve(sigma, scores.T))


def hotelling(equations: int, terms: int, df: int) -> StandardLaw:
    """The law of the Wald statistic for zero coefficients on some terms in a Gaussian system.

    It is exact for one term or one equation. Otherwise it is the F with the right mean and
    variance (McKeon's approximation to the Lawley-Hotelling trace).
    """
    spare, restrictions = df - equations, equations * terms
    ratio = (spare + terms - 1) * (df - 1) / ((spare - 3) * spare)
    denominator = round(4 + (restrictions + 2) / (ratio - 1), 9)
    scale = df * restrictions * (denominator - 2) / (denominator * (spare - 1))
    return StandardLaw("F", (restrictions, denominator), scale)


def yearly_outputs(units: int, periods: int, terms: int) -> list[Output]:
    return [
        Output("constancy", (terms,), tail="right", law=hotelling(periods - 1, 1, units - terms)),
        Output("coefficients", (periods, terms), detail=True),
        Output("se", (periods, terms), detail=True),
    ]


def yearly_values(system: System) -> dict[str, Any]:
    """Each period's coefficients, and for each term the Wald test that they are all equal."""
    unit_se = system.se(np.eye(len(system.scores)))
    return {
        "constancy": changes_wald(system.coefficients.T / unit_se[:, None], system.sigma),
        "coefficients": system.coefficients,
        "se": np.outer(np.sqrt(np.diag(system.sigma)), unit_se),
    }


def changes_wald(scores: Floats, sigma: Floats) -> Floats:
    return wald(np.diff(scores), np.diff(np.diff(sigma), axis=0))


def plot_coefficients(result: Result, figure: Any) -> None:
    terms, periods = result.terms, result.periods
    across = min(len(terms), 2)
    down = -(-len(terms) // across)
    figure.set_figheight(max(3.5, 2.1 * down))
    figure.suptitle("Coefficients by period, with 95% intervals and their mean")
    for i, term in enumerate(terms):
        axes = figure.add_subplot(down, across, i + 1)
        time = period_axis(axes, Layout(len(periods), (), tuple(periods)))
        axes.axhline(0, color="0.7", linewidth=0.8)
        plot_with_band(axes, time, result.coefficients[:, i], result.se[:, i], linewidth=1)
        axes.axhline(result.coefficients[:, i].mean(), color="C1", linestyle="--", linewidth=1)
        axes.set_title(term, fontsize=10, parse_math=False)
