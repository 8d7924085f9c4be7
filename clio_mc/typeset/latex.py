"""A table as booktabs LaTeX, in ASCII where it can be, so that pdfLaTeX takes it."""

import itertools
import re
import unicodedata

from clio_mc.typeset.document import Table

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # These two would be read as arguments of the line break before them.
    "[": "{[}",
    "*": "{*}",
    "²": "$^2$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
}
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"
_NUMBER = re.compile(r"\(?-?\d[\d.]*\)?")
_LONG_TABLE = 45


def escape(text: str) -> str:
    if _NUMBER.fullmatch(text):
        return text.replace("-", "$-$")
    return "".join(map(_character, " ".join(text.split())))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if ("α" <= character <= "ω" and character not in "ος") or character in _GREEK_CAPITALS:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    return character if character.isprintable() else " "


def as_latex(table: Table, caption: str, note: str, groups: list[str]) -> str:
    """`groups`, if any, has a heading for each value column; equal neighbours share one."""

    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    head = [r"\toprule"]
    if groups:
        spans, rules, start = [""] * table.labels, [], table.labels + 1
        for name, members in itertools.groupby(groups):
            width = len(list(members))
            spans.append(rf"\multicolumn{{{width}}}{{c}}{{{escape(name)}}}")
            rules.append(rf"\cmidrule(lr){{{start}-{start + width - 1}}}")
            start += width
        head += [line(spans), " ".join(rules)]
    head += [line([escape(cell) for cell in table.header]), r"\midrule"]
    body = [line([escape(cell) for cell in row]) for row in table.rows]
    alignment = "l" * table.labels + "r" * (len(table.header) - table.labels)
    title, footnote = (
        rf"\caption{{{escape(caption)}}}",
        rf"\par\smallskip{{\footnotesize {escape(note)}\par}}",
    )
    if len(body) > _LONG_TABLE:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            rf"\begin{{longtable}}{{{alignment}}}",
            title + r" \\",
        ]
        lines += [
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\bottomrule",
            r"\end{longtable}",
            footnote,
        ]
    else:
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}[htbp]", r"\centering", title]
        lines += [
            rf"\begin{{tabular}}{{{alignment}}}",
            *head,
            *body,
            r"\bottomrule",
            r"\end{tabular}",
        ]
        lines += [footnote, r"\end{table}"]
    return "\n".join(lines) + "\n"
