"""What a fitted structural model says about each period: its components and residuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clio_kernels.structural.kalman import Filtered
from clio_mc.core.layout import Floats, Layout
from clio_mc.methods.figures import panels_over_time, series_name
from clio_mc.methods.structural.estimation import KINDS, Intervention, Sample
from clio_mc.results.axes import plot_with_band
from clio_mc.results.result import Result


def describe(sample: Sample, chosen: Sequence[Intervention], layout: Layout) -> dict[str, Any]:
    """The results of a sample whose model has every parameter fixed."""
    model, scale, length = sample.model, sample.scale, layout.length
    run, smoothed = sample.smoothed(chosen, np.empty(0))
    diffuse, beta = model.diffuse_states, smoothed.coefficients
    effects = np.zeros((len(beta), 3, length))
    effects[diffuse:] = np.reshape([item.effects(length) for item in chosen], (-1, 3, length))
    sizes, se = scale * beta[diffuse:], scale * np.linalg.norm(smoothed.root, axis=0)[diffuse:]
    table = [
        {
            "kind": kind,
            "period": layout.period(row),
            "coefficient": size,
            "se": error,
            "t": size / error,
        }
        for (row, kind), size, error in zip(chosen, sizes.tolist(), se.tolist(), strict=True)
    ]

    states = {"level": (0, effects[:, 1], sample.line)}
    if model.trend_states == 2:
        states["slope"] = 1, effects[:, 2], np.full(length, sample.drift)
    if model.cycle:
        states["cycle"] = model.trend_states, 0 * effects[:, 0], np.zeros(length)
    paths = {}
    for name, (state, own, origin) in states.items():
        loadings = own - smoothed.states[:-1, :, state]
        variance = smoothed.variances[:, state] + ((smoothed.root @ loadings) ** 2).sum(axis=0)
        paths[f"smoothed_{name}"] = origin + scale * (
            smoothed.states[-1, :, state] + beta @ loadings
        )
        paths[f"smoothed_{name}_se"] = scale * np.sqrt(np.maximum(variance, 0))
    signal = paths["smoothed_level"] + paths.get("smoothed_cycle", 0)
    outliers = scale * beta @ (effects[:, 0] - effects[:, 1])
    irregular = sample.line + scale * sample.y - signal - outliers
    paths["smoothed_irregular"] = (
        irregular if model.fixed["sigma2_irregular"] else abs(0 * irregular)
    )

    level, residuals, variances = _one_sided(sample, run, beta)
    paths["filtered_level"] = sample.line + scale * (level + beta @ effects[:, 1])
    paths["residuals"] = residuals
    for kind, ratios in zip(KINDS, sample.auxiliary_residuals(smoothed), strict=False):
        paths[f"auxiliary_{kind}"] = ratios
    errors, changes = residuals[~np.isnan(residuals)], np.diff(sample.y)
    changes = changes[~np.isnan(changes)]
    fit = {
        "durbin_watson": float(np.sum(np.diff(errors) ** 2) / (errors @ errors)),
        "r_squared": float(1 - np.nanmean(variances[-1:]) / changes.var())
        if len(changes) > 1
        else np.nan,
    }
    return fit | {"interventions": table} | paths


def _one_sided(sample: Sample, run: Filtered, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """The filtered level, the standardised prediction errors, and their variances.

    The diffuse states are estimated from the past alone, so each is NaN until those are
    identified. The interventions' coefficients are held at their final estimates.
    """
    diffuse, length = sample.model.diffuse_states, len(sample.y)
    known = np.append(-beta[diffuse:], 1)
    x, y = run.innovations[:diffuse].T, known @ run.innovations[diffuse:]
    seen = np.cumsum(sample.observed) >= diffuse
    inverses = np.full((length, diffuse, diffuse), np.nan)
    moments = np.cumsum(x[:, :, None] * x[:, None], axis=0)
    inverses[seen] = np.linalg.pinv(moments[seen], hermitian=True)
    starts = np.einsum("tij,tj->ti", inverses, np.cumsum(x * y[:, None], axis=0))

    updates = run.covariances[:, 0] @ sample.model.design * run.weights
    levels = run.states[:, :, 0] + updates * run.innovations
    level = known @ levels[diffuse:] - (starts * levels[:diffuse].T).sum(axis=1)

    inflation = 1 + np.einsum("ti,tij,tj->t", x[1:], inverses[:-1], x[1:])
    residuals = (y[1:] - (x[1:] * starts[:-1]).sum(axis=1)) / np.sqrt(inflation)
    residuals = np.where(sample.observed, np.append(np.nan, residuals), np.nan)
    return level, residuals, inflation / np.where(sample.observed, run.weights, np.nan)[1:] ** 2


def plot_components(result: Result, figure: Any) -> None:
    others = [name for name in ("slope", "cycle") if f"smoothed_{name}" in result]
    panels, time = panels_over_time(result, figure, len(others) + 2)
    y, top = result.sample.values[:, 0], panels[0]
    top.plot(time, y, color="0.6", linewidth=0.7)
    for axes, name in zip(panels, ["level", *others], strict=False):
        path, se = result[f"smoothed_{name}"], result[f"smoothed_{name}_se"]
        plot_with_band(axes, time, path, se, color="C0", linewidth=1)
        axes.set_ylabel(name)
    top.set_ylabel(f"{series_name(result)}\nand level")
    for kind, marker, colour in zip(KINDS, "xs^", ("C3", "C1", "C2"), strict=True):
        periods = [item["period"] for item in result.interventions if item["kind"] == kind]
        if rows := [result.sample.layout.row(period) for period in periods]:
            heights = (y if kind == "outlier" else result.smoothed_level)[rows]
            top.plot(time[rows], heights, marker, color=colour, markersize=4, label=kind)
    if result.interventions:
        top.legend(frameon=False, ncols=3, fontsize="small")
    panels[-1].plot(time, result.smoothed_irregular, color="0.4", linewidth=0.7)
    panels[-1].set_ylabel("irregular")
