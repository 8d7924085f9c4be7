"""Pointwise bootstrap intervals for impulse responses (Benkwitz, Lütkepohl and Wolters 2001)."""

from typing import Literal

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats
from clio_mc.engine.cores import worker_count
from clio_mc.engine.memory import run_in_memory
from clio_mc.engine.simulator import Simulator
from clio_mc.inference.nulls import Null, Sampling

Interval = Literal["percentile", "hall"]
_DRAWS = 1_999


def response_bands(
    estimate: Floats, model: Null, sampling: Sampling, coverage: float, interval: Interval
) -> tuple[Floats, Floats, str]:
    """The lower and upper ends, and their source in words. Each draw estimates the model afresh."""
    count, plan = sampling.replications or _DRAWS, model.plan.keeping(["impulse_responses"])
    simulator = Simulator(model.process, {"": plan}, model.length, sampling.seed)
    workers = worker_count(sampling.workers)
    draws = run_in_memory(simulator, count, workers, sampling.progress, "Bootstrapping")[""]
    responses = draws["impulse_responses"][draws["status"] == 0]
    if (failed := count - len(responses)) > count / 2:
        raise InputError(
            f"{failed:,} of {count:,} bootstrap samples could not be fitted, so there are no bands. "
            "Use a longer sample, or a smaller model."
        )
    tail = (1 - coverage) / 2
    low, high = np.quantile(responses, [tail, 1 - tail], axis=0, method="weibull")
    if interval == "hall":  # It takes the draws' errors about the estimate for the estimate's own.
        low, high = 2 * estimate - high, 2 * estimate - low
    kind = {"percentile": "percentile", "hall": "Hall's percentile"}[interval]
    words = (
        f"Bands: {100 * coverage:g}% {kind} intervals, from {count:,} draws of {model.description}"
    )
    return low, high, words + f" ({failed:,} failed and are left out)" * (failed > 0) + "."
