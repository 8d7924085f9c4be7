"""A method's critical values and p-values as functions of the length."""

import copy
import math
import numbers
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from clio_mc.core.errors import InputError, located, probability, unknown
from clio_mc.core.laws import LEVELS, Law, Tail
from clio_mc.core.options import plain
from clio_mc.core.plan import split_element
from clio_mc.inference import surface_file
from clio_mc.inference.response import Response, Sketch, TabulatedLaw, fit_response
from clio_mc.inference.surface_file import Responses

if TYPE_CHECKING:
    import pandas as pd

FEWEST_LENGTHS = 3


class Surface:
    """Response surfaces, from `critical_values(...).surface` or `Surface.load`.

    Pass one to `fit` as `inference`. In the methods below the default `length` gives the
    limit, `output` is by default the first, and `dimension` is needed if there are several.
    """

    def __init__(self, study: dict[str, Any], responses: Responses) -> None:
        self._study, self._responses = study, responses

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Surface":
        with located(os.fspath(path)):
            return cls(*surface_file.from_table(surface_file.read(Path(path))))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON."""
        with located(os.fspath(path)):
            surface_file.write(Path(path).absolute(), self._table())

    @property
    def study(self) -> dict[str, Any]:
        """What was simulated: the method, the seed, and each cell's null and replications."""
        return copy.deepcopy(self._study)

    def pvalue(
        self,
        statistic: Any,
        length: float = math.inf,
        *,
        output: str | None = None,
        dimension: int | None = None,
    ) -> Any:
        """Of a number or an array. Past the last level fitted, it is that level: an upper bound."""
        try:
            statistic = np.asarray(statistic, float)
        except (TypeError, ValueError):
            raise InputError(f"the statistic must be a number, not {statistic!r:.80}.") from None
        response = self._response(output, dimension)
        found = self._law(response, length).pvalue(statistic, response.tail)
        return found if statistic.ndim else float(found)

    def critical_value(
        self,
        level: float = 0.05,
        length: float = math.inf,
        *,
        output: str | None = None,
        dimension: int | None = None,
    ) -> float:
        response = self._response(output, dimension)
        law = self._law(response, length)
        if math.isnan(value := law.critical_value(probability("level", level), response.tail)):
            least, most = response.levels[[0, -1]]
            raise InputError(
                f"this surface has levels from {least:g} to {most:g}, not {level:g}. More "
                "replications reach further."
            )
        return value

    def diagnostics(self, levels: Sequence[float] = LEVELS) -> "pd.DataFrame":
        """At each of `levels` that was fitted: the `limit` and its `mcse`; the coefficients of
        1/T and so on; and the test of fit, whose `pvalue` is small if the form is wrong.
        """
        import pandas as pd
        from scipy.special import chdtrc

        rows = []
        for (output, dimension), response in self._responses.items():
            limits, errors = response.at(math.inf)
            df = len(response.lengths) - len(response.powers)
            names = ["1/T" if power == 1 else f"1/T^{power:g}" for power in response.powers[1:]]
            for i in np.flatnonzero(np.isin(response.levels, levels)):
                misfit = response.chi_square[i]
                rows.append(
                    {"output": output, "dimension": dimension, "level": response.levels[i]}
                    | {"limit": limits[i], "mcse": errors[i]}
                    | dict(zip(names, response.coefficients[i, 1:], strict=True))
                    | {"chi_square": misfit, "df": df, "pvalue": chdtrc(df, misfit)}
                )
        frame = pd.DataFrame(rows)
        return frame[sorted(frame, key=lambda name: name in ("chi_square", "df", "pvalue"))]

    def __repr__(self) -> str:
        outputs, dimensions = (dict.fromkeys(part) for part in zip(*self._responses, strict=True))
        return (
            f"<Surface of {self._study['method']['method']}: {', '.join(outputs)}; "
            f"dimension {', '.join(map(str, dimensions))}>"
        )

    def _table(self) -> dict[str, Any]:
        return surface_file.to_table(self._study, self._responses)

    def _response(self, output: str | None, dimension: int | None) -> Response:
        sizes = sorted({size for _, size in self._responses})
        dimension = sizes[0] if dimension is None and len(sizes) == 1 else dimension
        if dimension not in sizes:
            raise InputError(
                f"this surface is for dimension {', '.join(map(str, sizes))}"
                + (f", not {dimension}. Make one for that." if dimension else ". Choose one.")
            )
        outputs = [name for name, size in self._responses if size == dimension]
        if output is not None and output not in outputs:
            raise unknown("output", output, outputs)
        return self._responses[output or outputs[0], dimension]

    def _law(self, response: Response, length: Any) -> TabulatedLaw:
        shortest, longest = min(response.lengths), max(response.lengths)
        if not isinstance(length, numbers.Real) or not float(length) >= shortest:
            raise InputError(
                f"this surface holds from length {shortest}, but the length is {length!r}. "
                "Simulate that length instead."
            )
        words = f"a response surface fitted to lengths {shortest} to {longest}, at length {length}"
        return response.law(float(length), words)


def laws_at(surface: Surface, length: int, dimension: int) -> tuple[dict[str, list[Law]], int]:
    """By test, a law for each element that the surface has; and the longest length fitted."""
    longest = max(surface._response(None, dimension).lengths)
    laws: dict[str, list[Law]] = {}
    for (output, size), response in surface._responses.items():
        if size == dimension:
            laws.setdefault(split_element(output)[0], []).append(surface._law(response, length))
    return laws, longest


def law_of(surface: Surface, output: str | None, length: int, dimension: int) -> Law:
    return surface._law(surface._response(output, dimension), length)


def table_of(surface: Surface) -> dict[str, Any]:
    """As its file has it."""
    return surface._table()


def joined(parts: Sequence[Surface]) -> Surface:
    """One surface from those of one method at different dimensions."""
    study = parts[0].study | {"cells": [cell for part in parts for cell in part.study["cells"]]}
    return Surface(study, {key: fit for part in parts for key, fit in part._responses.items()})


def checked_powers(powers: Any, lengths: int) -> list[float] | None:
    if powers is None:
        return None
    given = plain(powers) if np.ndim(powers) else [powers]
    if not given or not all(
        isinstance(power, numbers.Real) and 0 < float(power) <= 6 for power in given
    ):
        raise InputError(f"powers must be above 0 and at most 6, as 1, 2 are, not {powers!r}.")
    if lengths < (needed := len(set(given)) + 2):
        raise InputError(f"those powers need {needed} lengths, to leave one for the test of fit.")
    return sorted(set(given))


def fitted_surface(
    study: dict[str, Any],
    sketches: Mapping[tuple[str, int, Tail], Sequence[Sketch]],
    powers: Sequence[float] | None,
) -> Surface | None:
    responses = {
        (label, dimension): fit_response(parts, tail, powers)
        for (label, dimension, tail), parts in sketches.items()
        if len(parts) >= max(FEWEST_LENGTHS, len(powers or ()) + 2)
    }
    if not responses:
        return None
    # Rounded as in a file, so that saving and loading change no result.
    return Surface(*surface_file.from_table(surface_file.to_table(study, responses)))
