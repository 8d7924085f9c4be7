"""networkx graphs that print, draw and save themselves."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import networkx as nx

from clio_mc.core.errors import InputError


class Graph(nx.Graph):
    """Each node has a `variable` and a `lag`, and each edge its estimate and t-ratio."""

    @classmethod
    def on(cls, nodes: Sequence[str], variables: Sequence[str]) -> Self:
        graph = cls()
        for i, node in enumerate(nodes):
            graph.add_node(node, variable=variables[i % len(variables)], lag=i // len(variables))
        return graph

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph for Graphviz (.dot, .gv), or for Gephi, yEd or igraph (.graphml)."""
        suffix = Path(path).suffix.lower()
        if suffix == ".graphml":
            nx.write_graphml(self, path)
        elif suffix in (".dot", ".gv"):
            Path(path).write_text(self._dot(), encoding="utf-8")
        else:
            raise InputError(f"a graph is saved as .dot or .graphml, not as {os.fspath(path)!r}.")

    def draw(self, axes: Any, title: str = "") -> None:
        """Time runs to the right. Red is negative, and a dashed arrow could point either way."""
        rows = list(dict.fromkeys(variable for _, variable in self.nodes(data="variable")))
        places = {n: (-d["lag"], -rows.index(d["variable"])) for n, d in self.nodes(data=True)}
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "0.5"}
        labels = {
            node: axes.text(
                *place, node, ha="center", va="center", size=9, bbox=box, parse_math=False
            )
            for node, place in places.items()
        }
        for a, b, edge in self.edges(data=True):
            (left, high), (right, low) = places[a], places[b]
            # Bent, so as to miss the nodes in between; outwards among current variables.
            bend = (
                0.35 * (1 if high < low else -1)
                if left == right
                else 0.14 * (abs(left - right) > 1)
            )
            style = {
                "arrowstyle": "-|>" if self.is_directed() else "-",
                "connectionstyle": f"arc3,rad={bend}",
                "color": "C3" if edge.get("t", 0) < 0 else "C0",
                "linestyle": "--" if edge.get("reversible") else "-",
                "patchA": labels[a].get_bbox_patch(),
                "patchB": labels[b].get_bbox_patch(),
            }
            axes.annotate("", places[b], places[a], arrowprops=style, zorder=1)
        order = max(lag for _, lag in self.nodes(data="lag"))
        axes.set(xlim=(-order - 0.4, 0.4 + 0.2 * (order + 1)), ylim=(0.5 - len(rows), 0.5))
        axes.set_title(title)
        axes.set_axis_off()

    def _dot(self) -> str:
        def quoted(name: str) -> str:
            return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'

        kind, joint = ("digraph", "->") if self.is_directed() else ("graph", "--")
        lines = [f"{kind} {{", "  rankdir=LR;"]
        for lag in sorted({lag for _, lag in self.nodes(data="lag")}, reverse=True):
            members = (quoted(node) for node, own in self.nodes(data="lag") if own == lag)
            lines.append(f"  {{ rank=same; {'; '.join(members)}; }}")
        for a, b, edge in self._edges():
            value = edge.get("coefficient", edge.get("partial_correlation"))
            settings = [f'label="{value:.3g}"'] if value is not None else []
            settings += ["style=dashed"] * edge.get("reversible", False)
            lines.append(f"  {quoted(a)} {joint} {quoted(b)} [{', '.join(settings)}];")
        return "\n".join([*lines, "}\n"])

    def _edges(self) -> list[tuple[str, str, dict[str, Any]]]:
        """With the earlier node first."""
        lags = self.nodes(data="lag")
        return [(b, a, e) if lags[a] < lags[b] else (a, b, e) for a, b, e in self.edges(data=True)]

    def table(self) -> list[dict[str, Any]]:
        """A row for each edge."""
        return [{"source": a, "target": b, **edge} for a, b, edge in self._edges()]

    def specification(self) -> list[dict[str, Any]]:
        return self.table()

    def __str__(self) -> str:
        joint = "->" if self.is_directed() else "--"
        return "{" + ", ".join(f"{a}{joint}{b}" for a, b, _ in self._edges()) + "}"


class DiGraph(Graph, nx.DiGraph):
    def moralised(self) -> Graph:
        """The independence graph that it implies: its arrows as links, and links between parents.

        Links between two lags are left out, since the model takes the lags as given.
        """
        graph, lags = Graph(), self.nodes(data="lag")
        graph.add_nodes_from(self.nodes(data=True))
        graph.add_edges_from(
            (a, b) for a, b in nx.moral_graph(self).edges if 0 in (lags[a], lags[b])
        )
        return graph
