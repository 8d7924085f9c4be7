"""How a panel of several variables lies in the columns of one array."""

import abc
from typing import Any, NamedTuple

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Label, Positive
from clio_mc.core.plan import Plan
from clio_mc.data.checks import require_scale
from clio_mc.data.roles import Cast
from clio_mc.inference.hypotheses import Hypothesis, walks
from clio_mc.methods.base import Method
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result


class Blocks(NamedTuple):
    """The column of each variable and unit. The growth variable comes first."""

    variables: tuple[str, ...]
    units: tuple[str, ...]
    columns: Any  # (variable, unit)

    @property
    def terms(self) -> list[str]:
        return ["time effect", *self.variables[1:]]


class GrowthMethod(Method):
    """g[i,t] = λ[t] + x[i]'β[t] + μ[i] + v[i,t], where x[i] is a unit's average of the regressors."""

    variable_range = (2, None)
    _allows_gaps = _allows_ragged = True

    growth: Label = 0
    """The variable that holds growth, by name or position; the others are regressors."""
    levels: bool = False
    """That variable is income, whose growth is 100 times the change in its logarithm."""
    variables: Positive | None = None
    """For columns not named variable:unit, how many variables there are, in equal blocks."""
    drop_incomplete: bool = False
    """Leave out units that lack a year's growth or all of a regressor, and list them."""

    @abc.abstractmethod
    def _panel_plan(self, layout: Layout, blocks: Blocks) -> Plan: ...

    def _plan(self, layout: Layout) -> Plan:
        return self._panel_plan(layout, self._blocks(layout))

    def _in_roles(self, data: Data) -> Cast:
        """It finds each variable's units itself."""
        return data, []

    def _plan_for(self, data: Data) -> Plan:
        return self._panel_plan(data.layout, self._complete(data))

    def _null(self, layout: Layout) -> Hypothesis:
        return Hypothesis(walks(layout.dimension))

    def _stretches(self) -> list[slice]:
        """The periods that regressors are averaged over. Growth is explained in the last."""
        return [slice(int(self.levels), None)]

    def _periods(self, layout: Layout) -> list[str]:
        return [layout.period(row) for row in range(layout.length)[self._stretches()[-1]]]

    def _blocks(self, layout: Layout) -> Blocks:
        names = [name.partition(":") for name in layout.names]
        if layout.roles and len(layout.variable_names) > 1:
            names = [(variable, ":", unit) for variable, unit in layout.roles]
        if all(colon for _, colon, _ in names):
            column = {(variable, unit): i for i, (variable, _, unit) in enumerate(names)}
            variables, units = (tuple(dict.fromkeys(part)) for part in zip(*column, strict=True))
            if absent := [f"{v}:{u}" for v in variables for u in units if (v, u) not in column]:
                raise InputError(
                    f"there is no column {absent[0]!r}. Give every unit each variable."
                )
            columns = np.array([[column[v, u] for u in units] for v in variables])
        elif self.variables is None or layout.dimension % self.variables:
            raise InputError(
                f"the {layout.dimension} columns are not named variable:unit, as those of a long "
                "file with several variables are. Name them so, or set `variables` to the number "
                "of equal blocks that they form, a variable to a block."
            )
        else:
            columns = np.arange(layout.dimension).reshape(self.variables, -1)
            variables = ("growth", *(f"x{i}" for i in range(1, self.variables)))
            units = layout.names[: columns.shape[1]]
        first = Layout(0, variables).variable(self.growth)
        order = [first, *(i for i in range(len(variables)) if i != first)]
        return Blocks(tuple(variables[i] for i in order), units, columns[order])

    def _complete(self, data: Data) -> Blocks:
        blocks, stretches = self._blocks(data.layout), self._stretches()
        cube = data.values[:, blocks.columns]  # (time, variable, unit)
        first = stretches[-1].start - self.levels
        if self.levels and (bad := np.argwhere(cube[first:, 0] <= 0)).size:
            raise InputError(
                f"{blocks.variables[0]!r} is not positive for {blocks.units[bad[0, 1]]!r} in period "
                f"{data.layout.period(first + bad[0, 0])}. Is it income? If not, leave out `levels`."
            )
        lacking = np.any([np.isnan(cube[rows]).all(axis=0) for rows in stretches], axis=0)
        lacking[0] = np.isnan(cube[first:, 0]).any(axis=0)
        if lacking.any() and not self.drop_incomplete and len(cube[stretches[-1]]):
            variable, unit = np.argwhere(lacking)[0]
            row = first + int(np.isnan(cube[first:, 0, unit]).argmax())
            when = "throughout" if variable else f"in period {data.layout.period(row)}"
            raise InputError(
                f"{blocks.variables[variable]!r} is missing for {blocks.units[unit]!r} {when}. "
                "Choose other units or periods, or set drop_incomplete."
            )
        kept = np.flatnonzero(~lacking.any(axis=0))
        return Blocks(
            blocks.variables, tuple(blocks.units[i] for i in kept), blocks.columns[:, kept]
        )

    def _split(self, values: Floats, blocks: Blocks) -> tuple[Floats, list[Floats]]:
        """Growth as (unit, period), and the regressors' averages in each stretch as (unit, regressor)."""
        cube, stretches = values[:, blocks.columns], self._stretches()
        growth = cube[stretches[-1].start - self.levels :, 0]
        if self.levels:
            growth = 100 * np.diff(np.log(growth), axis=0)
        return growth.T, [np.nanmean(cube[rows, 1:], axis=0).T for rows in stretches]

    def _sizes(self, layout: Layout, blocks: Blocks, extra: int = 0) -> tuple[int, int, int]:
        """The numbers of units, periods and terms, if they let every period have its own variance."""
        layout.require_length(self._stretches()[-1].start + 2, self.name)
        units, periods, terms = len(blocks.units), len(self._periods(layout)), len(blocks.variables)
        if units < (needed := periods + terms + extra + 4):
            raise InputError(
                f"{self.name} on {periods} periods and {terms - 1} regressor(s) needs at least "
                f"{needed} units, but has {units}. Use more units or fewer periods."
            )
        return units, periods, terms

    def _check(self, data: Data) -> None:
        require_scale(data.values[np.isfinite(data.values)], "the panel")
        blocks = self._complete(data)
        growth, averages = self._split(data.values, blocks)
        for regressors in averages:
            if (column := first_dependent(regressors)) is not None:
                raise InputError(
                    f"across units, the average of {blocks.variables[column + 1]!r} is constant or a "
                    "linear combination of the regressors before it. Leave it out."
                )
        if (column := first_dependent(np.hstack([averages[-1], growth]))) is not None:
            period = self._periods(data.layout)[column - len(blocks.variables) + 1]
            raise InputError(
                f"growth in period {period} is an exact function of the regressors and earlier "
                "growth, as when it was interpolated. Use other periods."
            )

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        blocks = self._complete(data)
        report = {"terms": blocks.terms, "periods": self._periods(data.layout)}
        dropped = [unit for unit in self._blocks(data.layout).units if unit not in blocks.units]
        return report | ({"dropped": dropped} if self.drop_incomplete else {})

    def _labels(self, result: Result) -> Labels:
        term = Axis("term", result.terms)
        return {
            "coefficients": about(
                "of each period's regression", Axis("period", result.periods), term, se="se"
            ),
            "constancy": about("each term's effect is the same in every period", term),
            "nobs": about("units"),
            "periods": about(repeats=True),
        }


def first_dependent(columns: Floats) -> int | None:
    """The first column that is, to rounding, a combination of a constant and those before it."""
    centred = columns - columns.mean(axis=0)
    pivots = np.abs(np.diag(np.linalg.qr(centred, mode="r")))
    floor = 1e-7 * np.linalg.norm(centred, axis=0) + 1e-14 * np.linalg.norm(columns, axis=0)
    return None if (pivots > floor).all() else int((pivots > floor).argmin())
