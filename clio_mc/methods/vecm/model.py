"""The options of a cointegrated VAR of known rank, with or without restrictions."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from clio_kernels.vecm.estimates import Model
from clio_mc.core.errors import InputError
from clio_mc.core.layout import Floats, Layout
from clio_mc.core.options import Count, OneOrMore, Positive
from clio_mc.core.plan import Output, count
from clio_mc.core.showing import Coerced
from clio_mc.methods.systems.model import CointegratedVAR
from clio_mc.methods.terms import autoregression_cost, dummies, polynomial
from clio_mc.methods.vecm.equations import matrix_option, null_space, pattern_equations
from clio_mc.methods.vecm.restrictions import Restrictions, resolve
from clio_mc.results.labels import PERIOD, Axis, Labels, about

Matrix = Coerced[tuple[OneOrMore[float], ...]]


class KnownRank(CointegratedVAR):
    rank: Count = 1
    """The number of cointegrating relations."""

    def _resolve(self, layout: Layout, size: int, width: int) -> Restrictions:
        return resolve(size, width, self.rank)

    def _break_terms(self, layout: Layout) -> dict[str, Floats]:
        """Further unrestricted terms, by name."""
        return {}

    def _variable_names(self, layout: Layout) -> list[str]:
        return [layout.names[column] for column in self.endogenous(layout)]

    def beta_names(self, layout: Layout) -> list[str]:
        restricted = {"rc": ["constant"], "rt": ["trend"]}.get(self.trend, [])
        return [*self._variable_names(layout), *restricted]

    def deterministic_terms(self, layout: Layout) -> tuple[list[str], Floats, Floats]:
        """The names of the unrestricted terms, those terms, and any restricted one, as (term, time)."""
        powers, breaks = polynomial(self.trend, layout.length), self._break_terms(layout)
        free = len(powers) - self.trend.startswith("r")
        names = [
            *["constant", "trend"][:free],
            *(f"season {season}" for season in range(1, self.seasonal or 1)),
            *(f"impulse {period}" for period in self.impulse),
            *breaks,
        ]
        others = dummies(layout, self.order, self.seasonal, self.impulse)
        return names, np.vstack([powers[:free], others, *breaks.values()]), powers[free:]

    def resolved_restrictions(self, layout: Layout) -> Restrictions:
        size = len(self.endogenous(layout))
        if self.rank > size:
            raise InputError(
                f"the rank is {self.rank}, but there are {size} variable(s). Lower it."
            )
        return self._resolve(layout, size, len(self.beta_names(layout)))

    def kernel_model(
        self, layout: Layout, restrictions: Restrictions, fixed: Floats | None = None
    ) -> Model:
        """`fixed` holds further regressors, as (term, time), that are the same in every replication."""
        extra = [*self._break_terms(layout).values(), *(() if fixed is None else fixed)]
        design = self._design(layout, np.reshape(extra, (-1, layout.length)))
        rows = slice(self.order, layout.length)
        scale = np.sum(
            self.deterministic_terms(layout)[2][:, rows] * design.basis[design.unrestricted :, rows]
        )
        return Model(design, float(scale), self.rank, restrictions.spans, restrictions.subspaces)

    def _estimates(
        self, layout: Layout, restrictions: Restrictions, leading: Sequence[int] = ()
    ) -> list[Output]:
        """What `write_estimates` gives after its status and statistic, less what is empty."""
        size, width = len(self.endogenous(layout)), len(self.beta_names(layout))
        shapes = {
            "loglike": (),
            "eigenvalues": (size,),
            "alpha": (size, self.rank),
            "beta": (width, self.rank),
            "gamma": (size, size * (self.order - 1)),
            "sigma": (size, size),
        }
        if restrictions.reporting.precision:
            shapes |= {"alpha_se": shapes["alpha"], "beta_se": shapes["beta"]}
        return [Output(name, (*leading, *shape)) for name, shape in shapes.items() if all(shape)]

    def _nobs(self, layout: Layout) -> Output:
        return count("nobs", layout.length - self.order)

    def _cost(self, layout: Layout, restrictions: Restrictions) -> float:
        size = len(self.endogenous(layout))
        solving = 200 + size**3 * (6 + 0.3 * self.rank**2)
        switching = 25 * len(restrictions.subspaces.starts)
        return autoregression_cost(layout.length, size, self.order - 1) + solving * (1 + switching)

    def with_empty(self, layout: Layout, values: dict[str, Any]) -> dict[str, Any]:
        """`values` with the matrices that a rank of 0 or an order of 1 leaves without columns."""
        size, width = len(self.endogenous(layout)), len(self.beta_names(layout))
        rows = {"alpha": size, "beta": width, "gamma": size}
        leading = values["sigma"].shape[:-2]
        return {name: np.empty((*leading, length, 0)) for name, length in rows.items()} | values

    def _estimate_labels(self, layout: Layout, *leading: Axis) -> Labels:
        names, relation = self._variable_names(layout), Axis("relation", 1)
        equation = Axis("equation", [f"Δ{name}" for name in names])
        changes = [f"Δ{name}(-{lag})" for lag in range(1, self.order) for name in names]
        terms = Axis("variable", self.beta_names(layout))
        return {
            "beta": about("cointegrating vectors", *leading, terms, relation),
            "alpha": about("adjustment coefficients", *leading, equation, relation),
            "gamma": about(
                "short-run coefficients",
                *leading,
                equation,
                Axis("regressor", changes),
                transposed=True,
            ),
            "sigma": about("covariance of the errors", *leading, equation, equation),
            "eigenvalues": about("of the reduced-rank regression", *leading, Axis("relation", 1)),
            "loglike": about("log-likelihood", *leading),
            "residuals": about("", PERIOD, equation),
            "beta_names": about(repeats=True),
        }


class Restricted(KnownRank):
    """All the restrictions given hold together. vec stacks columns."""

    beta: OneOrMore[str] = ()
    """A pattern for each vector, as "1 -1 b -b *": numbers are fixed, names tied, * free."""
    alpha: OneOrMore[str] = ()
    """A pattern for each vector of loadings, as "* 0 0 *"."""
    H: Matrix = ()
    """beta = H phi, for every vector: a row for each variable, then any restricted term."""
    A: Matrix = ()
    """alpha = A psi, for every vector: a row for each variable."""
    beta_R: Matrix = ()  # noqa: N815
    """R in R vec(beta) = q."""
    beta_q: OneOrMore[float] = ()
    """q in R vec(beta) = q. By default zeros."""
    alpha_R: Matrix = ()  # noqa: N815
    """R in R vec(alpha) = 0."""
    starts: Annotated[Positive, Field(le=10_000)] = 16
    """Starting points, where restrictions differ by vector and the likelihood may have several peaks."""

    def _is_restricted(self) -> bool:
        return any((self.beta, self.alpha, self.H, self.A, self.beta_R, self.alpha_R))

    def _resolve(self, layout: Layout, size: int, width: int) -> Restrictions:
        if not self.rank and self._is_restricted():
            raise InputError("at rank 0 there is no alpha or beta to restrict. Raise the rank.")
        if self.beta_q and len(self.beta_q) != len(self.beta_R):
            raise InputError(
                f"beta_q needs {len(self.beta_R)} number(s), one for each row of beta_R."
            )
        on_alpha = self._stack("alpha", "A", self._variable_names(layout), ())
        if on_alpha[:, -1].any():
            raise InputError("the only number in a pattern of alpha is 0; set the scale in beta.")
        on_beta = self._stack("beta", "H", self.beta_names(layout), self.beta_q)
        return resolve(size, width, self.rank, on_alpha[:, :-1], on_beta, self.starts)

    def _stack(self, name: str, span_name: str, elements: list[str], q: Sequence[float]) -> Floats:
        listing, span = ", ".join(elements), getattr(self, span_name)
        meaning = f"for {listing} in each of {self.rank} vector(s)"
        rows = matrix_option(
            f"{name}_R", getattr(self, f"{name}_R"), self.rank * len(elements), meaning
        )
        equations = [
            np.column_stack([rows, q or np.zeros(len(rows))]),
            pattern_equations(name, getattr(self, name), elements, self.rank),
        ]
        if span:
            if len(span) != len(elements):
                raise InputError(
                    f"{span_name} has {len(span)} rows; give it one for each of {listing}."
                )
            span = matrix_option(span_name, span, len(span[0]), "as many as the first has")
            equations.append(
                np.pad(np.kron(np.eye(self.rank), null_space(span.T)), [(0, 0), (0, 1)])
            )
        return np.vstack(equations)
