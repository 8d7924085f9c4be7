"""Recursive estimates of a VECM."""

from typing import Any, Literal

import numpy as np

from clio_kernels.vecm.recursive import recursive_vecm
from clio_mc.core.errors import InputError
from clio_mc.core.laws import chi_square
from clio_mc.core.layout import Data, Layout
from clio_mc.core.options import Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.vecm.model import Restricted
from clio_mc.results.axes import panels, period_axis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class RecursiveVECM(Restricted):
    """The estimates of `vecm` on ever longer samples (Hansen and Johansen 1999).

    Every parameter is estimated afresh. Each result has a leading axis for the samples, the
    whole one last; `periods` names the row that each adds. Under restrictions, `lr` is
    their likelihood-ratio statistic on each sample, with `lr_df` degrees of freedom.
    """

    name = "recursive_vecm"
    title = "Recursive estimates of a VECM"

    direction: Literal["forward", "backward"] = "forward"
    """Whether samples share their first row or their last."""
    min_nobs: Positive | None = None
    """Rows in the shortest sample. By default a quarter, or twice the fewest possible if more."""

    def _fewest(self, layout: Layout) -> int:
        size, rows = len(self.endogenous(layout)), layout.length - self.order
        _, terms, restricted = self.deterministic_terms(layout)
        needed = size * (self.order + 1) + len(terms) + len(restricted) + len(self.exog)
        if self.min_nobs is None:
            return min(max(rows // 4, 2 * needed), rows)
        if not needed <= self.min_nobs <= rows:
            raise InputError(
                f"min_nobs is {self.min_nobs}, but this model needs {needed} rows and the sample "
                f"has {rows}. Choose a number between them."
            )
        return self.min_nobs

    def _plan(self, layout: Layout) -> Plan:
        restrictions = self.resolved_restrictions(layout)
        model, fewest = self.kernel_model(layout, restrictions), self._fewest(layout)
        # As they stand, since an orthonormal basis would smear each impulse over every sample.
        terms = np.pad(np.vstack(self.deterministic_terms(layout)[1:]), [(0, 0), (0, 1)])
        model = model._replace(design=model.design._replace(basis=terms, step=np.empty((0, 0))))
        samples = layout.length - self.order - fewest + 1
        outputs = self._estimates(layout, restrictions, [samples])
        if restrictions.df:
            outputs = [Output("lr", (samples,)), *outputs, count("lr_df", restrictions.df)]
        bound = recursive_vecm.bind(
            model,
            restrictions.reporting._replace(tested=restrictions.df > 0),
            fewest,
            self.direction == "backward",
            [output.size // samples for output in outputs if output.size],
        )
        cost = samples * self._cost(layout, restrictions) / 2
        return Plan(bound, [count("status"), *outputs, count("min_nobs", fewest)], cost)

    def _rows(self, layout: Layout) -> range:
        """The row that each sample adds."""
        if self.direction == "backward":
            return range(layout.length - self._fewest(layout), self.order - 1, -1)
        return range(self.order + self._fewest(layout) - 1, layout.length)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        return self.with_empty(data.layout, values) | {
            "beta_names": self.beta_names(data.layout),
            "periods": [data.layout.period(row) for row in self._rows(data.layout)],
        }

    def _labels(self, result: Result) -> Labels:
        period = Axis("period", result.periods)
        estimates = self._estimate_labels(result.sample.layout, period)
        return {
            **estimates,
            **{name: estimates[name]._replace(excerpt=True) for name in ("beta", "alpha")},
            "lr": about("likelihood ratio of the restrictions", period),
            "min_nobs": about("observations in the shortest sample"),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        layout = result.sample.layout
        free = np.isnan(self.resolved_restrictions(layout).reporting.pinned)
        errors = result.beta_se if "beta_se" in result else np.zeros_like(result.beta)
        paths = {
            f"beta {j + 1}: {result.beta_names[i]}": (result.beta[:, i, j], errors[:, i, j])
            for j, i in np.argwhere(free.reshape(self.rank, len(result.beta_names)))
        }
        titles = [*paths, "eigenvalues", *["LR statistic and its 5% point"] * ("lr" in result)]
        made = panels(figure, titles)
        for axes in made:
            time = period_axis(axes, layout)[self._rows(layout)]
        for axes, (path, error) in zip(made, paths.values(), strict=False):
            axes.fill_between(time, path - 2 * error, path + 2 * error, alpha=0.2, linewidth=0)
            axes.plot(time, path)
            # A short sample's estimate can be wild, and would flatten the rest.
            reach = 8 * np.median(error + np.abs(path - path[-1])) or 1.0
            axes.set_ylim(np.clip(axes.get_ylim(), path[-1] - reach, path[-1] + reach))
        made[len(paths)].plot(time, result.eigenvalues)
        if "lr" in result:
            made[-1].plot(time, result.lr)
            made[-1].axhline(
                chi_square(result.lr_df).critical_value(0.05, "right"), color="0.5", ls="--"
            )
        for axes in made:
            axes.set_xlim(time.min() - 0.5, time.max() + 0.5)
        end = "first" if self.direction == "backward" else "last"
        figure.supxlabel(f"the sample's {end} period; bands are two standard errors each way")
