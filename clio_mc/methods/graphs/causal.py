"""Structural VARs as directed acyclic graphs, ranked by an information criterion."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from clio_mc.core.errors import InputError
from clio_mc.core.layout import Data, Floats, Layout
from clio_mc.core.options import OneOrMore, Positive
from clio_mc.core.plan import Output, Plan, count
from clio_mc.methods.graphs.independence import GraphicalVAR
from clio_mc.methods.graphs.search import Dag, best_dags, log_residual, reversible
from clio_mc.results.labels import Axis, Labels, about
from clio_mc.results.result import Result

if TYPE_CHECKING:
    from clio_mc.methods.graphs.networks import DiGraph

_MOST_LINKS = 16  # Every subset of a variable's links is tried as its parents.


class CausalGraph(GraphicalVAR):
    """Greasley and Oxley (2010, section 5.2): the independence graph, demoralised.

    The candidates are all DAGs whose arrows lie along its links and never run back in time.
    Each is a recursive structural VAR, fitted by least squares. `deviance` is twice the
    log-likelihood that it loses against the full VAR, which has `df` more coefficients, and a
    criterion is the deviance less df times 2, 2 log log T or log T: below zero, the graph wins.
    """

    name = "causal_graph"
    title = "Directed acyclic graphs of a structural VAR"
    variable_range = (2, 12)

    criterion: Literal["aic", "hq", "bic"] = "bic"
    """The information criterion that ranks the graphs."""
    candidates: Annotated[Positive, Field(le=100)] = 5
    """How many of the best graphs to list."""
    forbidden: OneOrMore[str] = ()
    """Arrows that theory rules out, each as "a->b" or "a(-1)->b"."""

    def _barred(self, layout: Layout) -> set[tuple[int, int]]:
        nodes, barred = Layout(0, tuple(self._nodes(layout))), set()
        for arrow in self.forbidden:
            parent, sign, child = arrow.partition("->")
            if not sign:
                raise InputError(f'forbidden takes arrows such as "a->b", not {arrow!r}.')
            barred.add((nodes.variable(parent.strip()), layout.variable(child.strip())))
        return barred

    def _search(self, y: Floats, layout: Layout) -> list[dict[str, Any]]:
        """The fits of the best graphs, best first."""
        (rows, nodes, df), size = self._sizes(layout), layout.dimension
        (root, lengths), barred = self._root(y), self._barred(layout)
        gram, links = root.T @ root, self._links(root, size, df)["links"]
        allowed = [
            tuple(j for j in range(nodes) if links[i, j] and (j, i) not in barred)
            for i in range(size)
        ]
        for name, parents in zip(layout.names, allowed, strict=True):
            if len(parents) > _MOST_LINKS:
                raise InputError(
                    f"{name!r} has {len(parents)} links, and the search takes at most "
                    f"{_MOST_LINKS}. Lower the level or the order, or forbid some arrows."
                )
        prices = {"aic": 2, "hq": 2 * math.log(math.log(rows)), "bic": math.log(rows)}
        full = sum(log_residual(gram, i, [tuple(range(i + 1, nodes))])[0] for i in range(size))

        def fit(dag: Dag) -> dict[str, Any]:
            coefficients, se = np.zeros((2, size, nodes))
            logs = [log_residual(gram, i, [parents])[0] for i, parents in enumerate(dag)]
            for i, parents in enumerate(map(list, dag)):
                inverse = np.linalg.inv(gram[np.ix_(parents, parents)])
                variance = math.exp(logs[i]) / (df + nodes - 1 - len(parents))
                scales = lengths[i] / lengths[parents]
                coefficients[i, parents] = inverse @ gram[parents, i] * scales
                se[i, parents] = np.sqrt(variance * np.diag(inverse)) * scales
            deviance = rows * (sum(logs) - full)
            fewer = size * nodes - size * (size + 1) // 2 - sum(map(len, dag))
            criteria = {name: deviance - price * fewer for name, price in prices.items()}
            found = {"dag": dag, "arrows": se > 0, "coefficients": coefficients, "se": se}
            return found | {"deviance": deviance, "df": fewer} | criteria

        price = prices[self.criterion] / rows
        return [fit(dag) for dag in best_dags(gram, allowed, price, self.candidates)]

    def _plan(self, layout: Layout) -> Plan:
        (rows, nodes, _), size = self._sizes(layout), layout.dimension
        self._barred(layout)
        outputs = [
            Output("arrows", (size, nodes), "count"),
            Output("coefficients", (size, nodes)),
            Output("se", (size, nodes), detail=True),
            *map(Output, ("deviance", "aic", "hq", "bic")),
            count("df"),
            count("nobs", rows),
        ]
        cost = 4e5 * size + 2e3 * self.candidates * size * 2**size + 3 * rows * nodes**2
        return Plan(lambda y: self._search(y, layout)[0], outputs, cost)

    def _graph(self, layout: Layout, fit: dict[str, Any]) -> "DiGraph":
        from clio_mc.methods.graphs.networks import DiGraph

        nodes, free = self._nodes(layout), reversible(fit["dag"])
        graph = DiGraph.on(nodes, layout.names)
        for i, j in np.argwhere(fit["arrows"]).tolist():
            weight = float(fit["coefficients"][i, j])
            t = weight / float(fit["se"][i, j])
            graph.add_edge(nodes[j], nodes[i], coefficient=weight, t=t, reversible=(j, i) in free)
        return graph

    def _report(self, data: Data, values: dict[str, Any]) -> dict[str, Any]:
        layout, fits = data.layout, self._search(data.values, data.layout)
        links = self._links(self._root(data.values)[0], layout.dimension, self._sizes(layout)[2])
        observed = self._independence_graph(layout, links)
        graphs = [self._graph(layout, fit) for fit in fits]
        ranking = []
        for rank, (fit, graph) in enumerate(zip(fits, graphs, strict=True), 1):
            moral = graph.moralised()
            changes = [f"+ {a}->{b}" for a, b in graph.edges - graphs[0].edges]
            changes += [f"- {a}->{b}" for a, b in graphs[0].edges - graph.edges]
            ranking.append(
                {"rank": rank}
                | {key: fit[key] for key in ("deviance", "df", self.criterion)}
                | {"unexplained": len(observed.edges - moral.edges)}
                | {"unseen": len(moral.edges - observed.edges)}
                | {"changes": " ".join(sorted(changes))}
            )
        return {
            "nodes": self._nodes(layout),
            "independence_graph": observed,
            "graph": graphs[0],
            "alternatives": graphs[1:],
            "ranking": ranking,
            "table": graphs[0].table(),
        }

    def _labels(self, result: Result) -> Labels:
        pairs = Axis("equation", result.sample.layout.names), Axis("node", result.nodes)
        return {
            "coefficients": about("of the best graph", *pairs, se="se", transposed=True),
            "arrows": about("1 where it has an arrow", *pairs, printed=False),
            "table": about("its arrows"),
            "ranking": about("the best graphs, and how each differs from the first"),
            "deviance": about("against the full VAR"),
            **dict.fromkeys(("graph", "independence_graph", "alternatives"), about(repeats=True)),
        }

    def _plot(self, result: Result, figure: Any) -> None:
        figure.set_figwidth(11)
        left, right = figure.subplots(1, 2)
        result.independence_graph.draw(left, "Conditional independence graph")
        result.graph.draw(right, f"Best directed graph by {self.criterion.upper()}")
