"""The conditional independence graph of a VAR."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from clio_mc.core.errors import InputError
from clio_mc.core.laws import StandardLaw
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import Share
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.systems.order import OrderFromZero, VARMethod
from clio_mc.methods.terms import POLYNOMIAL_TERMS, trend_basis
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

if TYPE_CHECKING:
    from clio_mc.methods.graphs.networks import Graph


class GraphicalVAR(VARMethod):
    """The nodes are the current variables, then each lag of them in turn."""

    variable_range: ClassVar[tuple[int, int | None]] = (2, None)

    order: OrderFromZero = 2
    """The VAR's order in levels; or a criterion."""
    trend: Literal["n", "c", "ct"] = "c"
    """No deterministic terms, a constant, or a trend as well."""
    level: Share = 0.05
    """The significance level at which a partial correlation makes a link."""

    def _sizes(self, layout: Layout) -> tuple[int, int, int]:
        """The rows, the nodes, and the degrees of freedom of one node regressed on the rest."""
        rows, nodes = layout.length - self.order, layout.dimension * (self.order + 1)
        regressors = nodes - 1 + POLYNOMIAL_TERMS[self.trend]
        design = f"{self.name} with {layout.dimension} variables and order {self.order}"
        layout.require_length(self.order + regressors + 2, design, "a lower order")
        return rows, nodes, rows - regressors

    def _nodes(self, layout: Layout) -> list[str]:
        lagged = [f"{name}(-{lag})" for lag in range(1, self.order + 1) for name in layout.names]
        if taken := set(lagged) & set(layout.names):
            raise InputError(f"the column {min(taken)!r} has the name of a lag. Rename or drop it.")
        return [*layout.names, *lagged]

    def _root(self, values: Floats) -> tuple[Floats, Floats]:
        """R with R'R the nodes' correlation matrix, net of the trend, and the nodes' lengths."""
        rows = len(values) - self.order
        nodes = np.hstack([values[self.order - lag :][:rows] for lag in range(self.order + 1)])
        basis = trend_basis(self.trend, rows)
        centred = nodes - nodes.mean(axis=0) * bool(len(basis))
        centred -= basis.T @ (basis @ centred)
        lengths = np.linalg.norm(centred, axis=0)
        if not (lengths > 1e-14 * np.linalg.norm(nodes, axis=0)).all():
            raise np.linalg.LinAlgError("a series has no noise")
        root = np.asarray(np.linalg.qr(centred / lengths, mode="r"))
        if np.abs(np.diag(root)).min() < 1e-7:
            raise np.linalg.LinAlgError("the series are collinear")
        return root, lengths

    def _links(self, root: Floats, size: int, df: int) -> dict[str, Floats]:
        """For each current variable and each node, as (variable, node)."""
        inverse = np.linalg.inv(root)
        inverse /= np.linalg.norm(inverse, axis=1, keepdims=True)
        partial = -inverse[:size] @ inverse.T
        partial[:, :size] = np.triu(partial[:, :size], 1) + np.triu(partial[:, :size], 1).T
        ratios = partial * np.sqrt(df / (1 - partial**2))
        pvalues = StandardLaw("t", (df,)).pvalue(ratios, "both")
        return {
            "partial_correlations": partial,
            "t_ratios": ratios,
            "pvalues": pvalues,
            "links": pvalues < self.level,
        }

    def _independence_graph(self, layout: Layout, found: dict[str, Any]) -> "Graph":
        from clio_mc.methods.graphs.networks import Graph

        nodes = self._nodes(layout)
        graph = Graph.on(nodes, layout.names)
        for i, j in np.argwhere(np.triu(found["links"])):
            weight, t = (float(found[key][i, j]) for key in ("partial_correlations", "t_ratios"))
            graph.add_edge(nodes[j], nodes[i], partial_correlation=weight, t=t)
        return graph


class IndependenceGraph(GraphicalVAR):
    """Greasley and Oxley (2010, section 5.2): links where partial correlations are significant.

    With W the inverse covariance of the current and lagged variables, r = -W_ij / √(W_ii W_jj),
    and t = r √(df / (1 - r²)) is the t-ratio of j when i is regressed on all the other nodes.
    Only links to a current variable are tested. A variable's entry with itself is zero.
    """

    name = "independence_graph"
    title = "Conditional independence graph"

    def _plan(self, layout: Layout) -> Plan:
        (rows, nodes, df), size = self._sizes(layout), layout.dimension
        outputs = [
            *(Output(name, (size, nodes)) for name in ("partial_correlations", "t_ratios")),
            Output("pvalues", (size, nodes), detail=True),
            Output("links", (size, nodes), "count"),
            count("df", df),
            count("nobs", rows),
        ]
        cost = 2e5 + 3 * rows * nodes**2
        return Plan(lambda y: self._links(self._root(y)[0], size, df), outputs, cost)

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        critical = StandardLaw("t", (values["df"],)).critical_value(self.level, "both")
        graph = self._independence_graph(data.layout, values)
        return {
            "threshold": critical / (critical**2 + values["df"]) ** 0.5,
            "nodes": self._nodes(data.layout),
            "graph": graph,
            "table": graph.table(),
        }

    def _labels(self, result: Result) -> Labels:
        pairs = Axis("variable", result.sample.layout.names), Axis("node", result.nodes)
        return {
            "partial_correlations": about("given all other nodes", *pairs, transposed=True),
            "t_ratios": about("of the partial correlations", *pairs, printed=False),
            "pvalues": about("of those t-ratios", *pairs, printed=False),
            "links": about("1 where they are significant", *pairs, printed=False),
            "table": about("the links"),
            "threshold": about("the least partial correlation that makes a link"),
            "graph": about(repeats=True),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        result.graph.draw(figure.subplots(), f"{self.title}, at the {100 * self.level:g}% level")
