"""A fitted model on its own data: residuals, deterministic terms, and the process it states."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.methods.terms import POLYNOMIAL_TERMS, dummies, polynomial
from clio_mc.methods.vecm.dynamics import Dynamics
from clio_mc.methods.vecm.model import KnownRank
from clio_mc.processes.linear import VECM


class Fitted:
    """Given α and β, the rest of the model is a regression on lags, terms and exog."""

    def __init__(self, method: KnownRank, data: Data, values: Mapping[str, Any]) -> None:
        layout, order = data.layout, method.order
        self._method, self._data = method, data
        self.values = method.with_empty(layout, dict(values))
        self.dynamics = Dynamics.of(values)
        self.y = data.values[:, method.endogenous(layout)]
        names, terms, restricted = method.deterministic_terms(layout)
        exog = layout.variables(method.exog)
        self._names = [*names, *(layout.names[column] for column in exog)]

        # Row t has the relation of y[t], and so the term of t + 1.
        upcoming = restricted.T + (method.trend == "rt")
        self.relations = np.column_stack([self.y, upcoming]) @ self.values["beta"]
        steps = np.diff(self.y, axis=0)
        lags = [steps[order - 1 - lag : -lag] for lag in range(1, order)]
        regressors = np.column_stack([*lags, terms.T[order:], data.values[order:, exog]])
        scales = np.linalg.norm(regressors, axis=0)
        self._solver = np.linalg.pinv(regressors / scales, rtol=1e-14) / scales[:, None]
        self._regressors, self._lagged = regressors, self.relations[order - 1 : -1]
        left = steps[order - 1 :] - self._lagged @ self.dynamics.alpha.T
        self._coefficients = (self._solver @ left).T
        self.residuals = left - regressors @ self._coefficients.T
        self._split = self.dynamics.gamma.shape[1]
        self.deterministic = self._coefficients[:, self._split :]

    def report(self, alpha_basis: Floats) -> dict[str, Any]:
        """`alpha_basis` spans vec α."""
        roots, errors = self.dynamics.roots(), self._standard_errors(alpha_basis)
        return {name: self.values[name] for name in ("alpha", "beta", "gamma")} | {
            "beta_names": self._method.beta_names(self._data.layout),
            "gamma_se": errors[:, : self._split],
            "deterministic": self.deterministic,
            "deterministic_se": errors[:, self._split :],
            "deterministic_names": self._names,
            "roots": roots,
            "moduli": np.abs(roots),
            "relations": self.relations,
            "residuals": self.residuals,
        }

    def _standard_errors(self, alpha_basis: Floats) -> Floats:
        """The regression's own variance, and what the error in α adds through the relations."""
        sigma, (size, rank) = self.dynamics.sigma, self.dynamics.alpha.shape
        overlap = self._solver @ self._lagged
        net = self._lagged - self._regressors @ overlap
        information = alpha_basis @ np.kron(net.T @ net, np.linalg.inv(sigma)) @ alpha_basis.T
        covariance = alpha_basis.T @ np.linalg.solve(information, alpha_basis)
        added = np.einsum(
            "kj,jili,kl->ik", overlap, covariance.reshape(rank, size, rank, size), overlap
        )
        return np.sqrt(np.outer(np.diag(sigma), (self._solver**2).sum(axis=1)) + added)

    def forecasts(self, exog: Floats) -> dict[str, Floats]:
        """For as many periods as `exog` has rows. The errors take the parameters as known."""
        method, dynamics, length, ahead = self._method, self.dynamics, len(self.y), len(exog)
        powers = polynomial(method.trend, length + ahead)[:, length:]
        seasons = dummies(Layout.unlabelled(length + ahead, 1), 0, method.seasonal, ())[:, length:]
        free = len(powers) - method.trend.startswith("r")
        terms = np.vstack([powers[:free], seasons, np.zeros((len(method.impulse), ahead)), exog.T])
        restricted = dynamics.alpha @ self.values["beta"][dynamics.size :].T @ powers[free:]
        path = np.vstack([self.y[-method.order :], (self.deterministic @ terms + restricted).T])
        coefficients = np.hstack(dynamics.autoregression()[::-1])
        for t in range(ahead):
            path[t + method.order] += coefficients @ path[t : t + method.order].ravel()
        variances = (dynamics.responses(ahead, "cholesky")[:ahead] ** 2).sum(axis=2).cumsum(axis=0)
        return {"forecasts": path[method.order :], "forecasts_se": np.sqrt(variances)}

    def process(self) -> VECM:
        """It starts after the first `order` values, with no impulses and with exog at its mean."""
        method, dynamics, order = self._method, self.dynamics, self._method.order
        powers = POLYNOMIAL_TERMS[method.trend] - method.trend.startswith("r")
        seasons, exog = (method.seasonal or 1) - 1, len(self._names) - len(method.exog)
        restricted = dynamics.alpha @ self.values["beta"][dynamics.size :].T
        polynomial = [self.deterministic[:, :powers], restricted, np.zeros((dynamics.size, 2))]
        intercept, trend = np.hstack(polynomial).T[:2]
        means = self._regressors[:, self._split + exog :].mean(axis=0)
        intercept = intercept + order * trend + self.deterministic[:, exog:] @ means
        pattern = self._seasonal_pattern(self.deterministic[:, powers : powers + seasons])
        options: dict[str, Any] = {
            "alpha": dynamics.alpha,
            "beta": dynamics.beta,
            "gamma": dynamics.short_run(),
            "covariance": dynamics.sigma,
            "intercept": intercept,
            "trend": trend,
            "seasonal": np.roll(pattern, -order, axis=0) if seasons else (),
            "initial": self.y[:order] - pattern[np.arange(order) % len(pattern)],
        }
        return VECM(**options)

    def _seasonal_pattern(self, coefficients: Floats) -> Floats:
        """The repeating path, as (season, variable), that the centred dummies drive."""
        seasons = coefficients.shape[1] + 1
        forcing = np.fft.fft(np.pad(coefficients.T, [(0, 1), (0, 0)]), axis=0)
        forcing[0] = 0.0
        for k in range(1, seasons):
            lags = enumerate(self.dynamics.autoregression(), 1)
            filtered = sum(matrix * np.exp(-2j * np.pi * k * lag / seasons) for lag, matrix in lags)
            forcing[k] = np.linalg.solve(np.eye(self.dynamics.size) - filtered, forcing[k])
        return np.fft.ifft(forcing, axis=0).real
