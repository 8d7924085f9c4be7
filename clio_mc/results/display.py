"""A result as text for a terminal, and as HTML for a notebook."""

import html
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from clio_mc.core.laws import LEVELS
from clio_mc.inference.verdicts import key
from clio_mc.results.contents import Contents

Pairs = list[tuple[str, str]]
_MOST_ROWS, _LONGEST_AXIS = 40, 20
_VERDICT_PARTS = (
    "pvalue",
    "pvalue_mcse",
    "pvalue_is_bound",
    "critical_values",
    "critical_values_mcse",
)


def summary(result: Contents) -> str:
    heading, hypotheses, rest, notes = _parts(result)
    lines = list(heading)
    if hypotheses:
        lines += ["", *(f"{name + ':':13}{words}" for name, words in hypotheses)]
    if result.tails:
        lines += ["", *_aligned(list(_test_rows(result)))]
    width = max((len(name) for name, _ in rest), default=0) + 2
    lines += [
        "",
        *(name.ljust(width) + text.replace("\n", "\n" + " " * width) for name, text in rest),
    ]
    return "\n".join([*lines, *("\n" + textwrap.fill(note, 88) for note in notes)])


def summary_html(result: Contents) -> str:
    def table(rows: Sequence[Sequence[str]], style: str = "") -> str:
        cells = (
            f'<th style="text-align:left">{html.escape(name)}</th>'
            + "".join(f'<td style="{style}">{html.escape(value)}</td>' for value in values)
            for name, *values in rows
        )
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"

    (title, sample), hypotheses, rest, notes = _parts(result)
    parts = [f"<p><b>{html.escape(title)}</b><br>{html.escape(sample)}</p>"]
    parts += [table(hypotheses, "text-align:left")] * bool(hypotheses)
    parts += [table(list(_test_rows(result)), "text-align:right")] * bool(result.tails)
    parts.append(table(rest, "text-align:left;white-space:pre;font-family:monospace"))
    parts += [f"<p>{html.escape(note)}</p>" for note in notes]
    # The classes keep a notebook from reading $...$ in a variable's name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _parts(result: Contents) -> tuple[list[str], Pairs, Pairs, list[str]]:
    """The heading, the hypotheses, the results other than tests, and the notes."""
    method, layout = result.method, result.sample.layout
    span = f"{layout.period(0)} to {layout.period(layout.length - 1)}"
    names = textwrap.shorten(", ".join(layout.names), 60, placeholder=" ...")
    heading = [
        method.title,
        f"{textwrap.shorten(repr(method), 160)} on {names}, {span} ({layout.length} values)",
    ]
    stated = result.hypotheses if result.tails else None
    hypotheses = list(zip(("Null", "Alternative"), stated or (), strict=False))
    shown = {key(test, part) for test in result.tails for part in _VERDICT_PARTS}
    shown |= {*result.tails, "inference", "null_distribution"}
    rest = [(name, _shown(result.values[name])) for name in result.values if name not in shown]
    source = (
        [f"P-values: {result.values['null_distribution']}."]
        if "null_distribution" in result.values
        else []
    )
    return heading, hypotheses, rest, [*source, *result.notes]


def _test_rows(result: Contents) -> Iterator[list[str]]:
    judged = [test for test in result.tails if key(test, "pvalue") in result.values]
    yield ["", "value", *(["p-value", *(f"{level:.0%}" for level in LEVELS)] if judged else [])]
    for test in result.tails:
        for index in np.ndindex(np.shape(result.values[test])):
            row = [
                test + (str(list(index)) if index else ""),
                f"{_at(result.values[test], index):.4f}",
            ]
            if test in judged:
                bound = _at(result.values.get(key(test, "pvalue_is_bound"), False), index)
                row.append(
                    "≤ " * bool(bound) + pvalue_text(_at(result.values[key(test, "pvalue")], index))
                )
                critical_values = result.values[key(test, "critical_values")]
                row += [f"{_at(critical_values[level], index):.3f}" for level in LEVELS]
            yield row


def _at(value: Any, index: tuple[int, ...]) -> Any:
    return value[index] if np.ndim(value) else value


def pvalue_text(pvalue: float) -> str:
    return f"{pvalue:.4f}" if pvalue >= 1e-4 else f"{pvalue:.1e}"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(len(rows[0]))]
    for label, *cells in rows:
        yield label.ljust(widths[0]) + "".join(
            c.rjust(w + 3) for c, w in zip(cells, widths[1:], strict=False)
        )


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return _array(value)
    if hasattr(value, "source"):
        return f"a {type(value).__name__} process, for cm.simulate"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | tuple) and value and all(isinstance(row, Mapping) for row in value):
        rows = [
            list(value[0]),
            *([_shown(item) for item in row.values()] for row in value[:_MOST_ROWS]),
        ]
        return "\n".join([*_aligned(rows), *["..."] * (len(value) > _MOST_ROWS)])
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple) for item in value)
        text = ("; " if nested else ", ").join(map(_shown, value)) or "none"
    elif isinstance(value, Mapping):
        text = ", ".join(f"{name}: {_shown(item)}" for name, item in value.items())
    else:
        text = str(value)
    return textwrap.fill(text, 76, max_lines=6, placeholder=" ...")


def _array(values: Any) -> str:
    """In columns, to four digits. A series or a large table is for `plot` and `to_dict`."""
    if values.ndim > 2 or max(values.shape, default=0) > _LONGEST_AXIS or not values.size:
        return f"an array of shape {values.shape}" if values.size else "none"
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    cells = [[_element(value) for value in row] for row in np.atleast_2d(values).tolist()]
    if len(cells) == 1:
        return textwrap.fill("  ".join(cells[0]), 76, break_on_hyphens=False)
    return "\n".join(line[3:] for line in _aligned([["", *row] for row in cells]))


def _element(value: Any) -> str:
    if isinstance(value, complex) and abs(value.imag) < 1e-7 * abs(value):
        value = value.real
    return f"{value:.4g}" if isinstance(value, float | complex) else str(value)
