"""The process behind every bootstrap: an autoregression fitted under the null."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clio_kernels.processes.resampled import resampled_var
from clio_mc.core.layout import Floats
from clio_mc.processes.base import Process, Source


@dataclass(frozen=True, eq=False)
class Fitted:
    """y[t] = forcing[t] + Σ ar[j] y[t-1-j] + residuals[t], after the first len(ar) values."""

    ar: Floats  # (lag, equation, variable)
    presample: Floats  # (time, variable), as are the next two
    forcing: Floats
    residuals: Floats

    @property
    def largest_root(self) -> float:
        order, size, _ = self.ar.shape
        companion = np.eye(order * size, k=-size)
        companion[:size] = np.hstack(list(self.ar))
        return float(np.abs(np.linalg.eigvals(companion)).max())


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
        return resampled_var.bind(model.ar, model.presample.T, model.forcing.T, shocks.T, self.wild)

    def cost(self, length: int) -> float:
        return length * (self.width + 0.2 * self.fitted.ar.size)

    def specification(self) -> dict[str, Any]:
        """Without the estimates, so that neither units nor rounding change what is drawn."""
        return {"kind": "resampled", "wild": self.wild}


def resampled(fitted: Fitted, scheme: str) -> Process:
    """With the scheme "wild", residuals stay in place and take Rademacher signs."""
    return _Resampled(fitted=fitted, wild=scheme == "wild")


def is_resampled(process: Process) -> bool:
    return isinstance(process, _Resampled)


def in_levels(impact: Floats, gamma: Floats) -> Floats:
    """The matrices in levels of Δy[t] = impact y[t-1] + Σ gamma[j] Δy[t-1-j]."""
    return np.diff([-np.eye(len(impact)) - impact, *gamma, np.zeros_like(impact)], axis=0)
