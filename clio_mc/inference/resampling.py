"""The process behind every bootstrap: an autoregression fitted under the null."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from clio_kernels.bootstrap.apart import drawn_apart
from clio_kernels.bootstrap.calls import Callee
from clio_kernels.bootstrap.model import Shape
from clio_kernels.compiler import Bound
from clio_kernels.processes.errors import Shocks
from clio_kernels.processes.linear import Recursion, linear_process
from clio_kernels.processes.resampled import resampled_var
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.core.plan import Output, Plan
from clio_mc.engine.single import evaluate
from clio_mc.processes.base import Process, Source


@dataclass(frozen=True, eq=False)
class Fitted:
    """y[t] = forcing[t] + Σ ar[j] y[t-1-j] + residuals[t], after the presample."""

    ar: Floats  # (lag, equation, variable of the equation's own unit)
    presample: Floats  # (time, variable), as are the next two
    forcing: Floats
    residuals: Floats  # and then any second ones, which are drawn apart

    def path(self) -> Floats:
        """What a model of one unit gives with no residuals."""
        y = np.vstack([self.presample, self.forcing])
        for t in range(len(self.presample), len(y)):
            for lag, matrix in enumerate(self.ar[:t], 1):
                y[t] += matrix @ y[t - lag]
        return y

    def explosion(self, hypothesis: str) -> str:
        """A caveat if a VAR is explosive, as the theory of the bootstrap rules out."""
        order, size, _ = self.ar.shape
        companion = np.eye(order * size, k=-size)
        companion[:size] = np.hstack(list(self.ar))
        if (root := np.abs(np.linalg.eigvals(companion)).max()) < 1.0005:
            return ""
        return (
            f"The VAR estimated {hypothesis} has an explosive root, of modulus {root:.3f}, "
            "so that bootstrap p-value is unreliable."
        )


class Fitter(NamedTuple):
    """A kernel that fits a null to a sample, as `clio_kernels.bootstrap.model` has it."""

    kernel: Bound
    shape: Shape
    cost: float
    words: str  # the model, with any {order} in levels or {lags} of differences to fill in
    hypothesis: str = ""  # for the caveat on explosive estimates, if they can be

    def fit(self, values: Floats) -> Fitted:
        (length, size), (order, unit, first, apart) = values.shape, self.shape
        shapes = {"ar": (order, size, unit), "forcing": (size, length)}
        shapes["e"] = size + apart, length - first
        plan = Plan(self.kernel, [Output(*part) for part in shapes.items()], self.cost)
        found, status = evaluate(plan, values)
        if status:
            raise InputError(
                "the bootstrap's model cannot be fitted, since its regressors are collinear on "
                "these data. Use fewer lags or series."
            )
        used, forcing = np.flatnonzero(found["ar"].any(axis=(1, 2))), found["forcing"].T
        ar = found["ar"][: used.max(initial=-1) + 1]
        return Fitted(ar, forcing[:first], forcing[first:], found["e"].T)

    def apart(self, size: int) -> "Fitter":
        """The same model of so many variables, in which each draws for itself."""
        shape = self.shape._replace(apart=size)
        return self._replace(kernel=drawn_apart.bind(Callee(self.kernel), shape), shape=shape)

    def drawing_cost(self, length: int, size: int) -> float:
        return length * size * (1 + 0.2 * self.shape.order * self.shape.unit)


class _Resampled(Process):
    fitted: Any
    wild: bool

    @property
    def width(self) -> int:
        return self.fitted.ar.shape[1]

    def source(self, length: int) -> Source:
        model = self.fitted
        if len(model.presample) + len(model.residuals) != length:
            raise ValueError("a bootstrap sample is as long as the data")
        # A random sign centres a residual; a random draw from them does not.
        shocks = model.residuals - (0 if self.wild else model.residuals.mean(axis=0))
        forcing = np.vstack([model.presample, model.forcing])
        return resampled_var.bind(model.ar, forcing.T, shocks.T, self.wild)

    def cost(self, length: int) -> float:
        return length * (self.width + 0.2 * self.fitted.ar.size)

    def specification(self) -> dict[str, Any]:
        """Without the estimates, so that neither units nor rounding change what is drawn."""
        return {"kind": "resampled", "wild": self.wild}


class _Gaussian(_Resampled):
    """The fitted model with normal errors of the residuals' covariance. It starts from zero, and the
    presample is its first forcing.
    """

    def source(self, length: int) -> Source:
        model, none = self.fitted, np.empty((0, 0))
        root = np.linalg.qr(model.residuals / np.sqrt(len(model.residuals))).R.T
        forcing = np.vstack([model.presample, model.forcing])
        for lag, matrix in enumerate(model.ar, 1):
            forcing[lag : len(model.presample)] -= model.presample[:-lag] @ matrix.T
        presample = np.zeros((self.width, len(model.ar)))
        recursion = Recursion(model.ar, (), presample, forcing.T, 0, 0, none, none)
        return linear_process.bind(Shocks(0, 1, (), root, ()), recursion)


def resampled(fitted: Fitted, scheme: str) -> Process:
    """With the scheme "wild", residuals stay in place and take Rademacher signs. With
    "gaussian" only their covariance is used.
    """
    kind = _Gaussian if scheme == "gaussian" else _Resampled
    return kind(fitted=fitted, wild=scheme == "wild")


def is_resampled(process: Process) -> bool:
    return isinstance(process, _Resampled)
