"""Mathematics inside plain text.

Text is escaped wherever it goes, dollar signs included. Only `with_mathematics` reads $...$ as
TeX, and it marks such spans with two code points that Unicode keeps out of real text.
"""

import re
import unicodedata
from collections.abc import Callable

from clio_mc.core.errors import InputError

_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
SPAN = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
SYMBOLS = {
    **{
        unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda"): letter
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    "le": "≤",
    "ge": "≥",
    "ne": "≠",
    "infty": "∞",
    "times": "×",
    "pm": "±",
    "to": "→",
    "approx": "≈",
    "ell": "ℓ",
    "cdot": "·",
    "surd": "√",
    "prime": "′",
}
"""By the name of their command."""
_SYNONYMS = {"varepsilon": "ε", "varphi": "φ", "leq": "≤", "geq": "≥", "neq": "≠", "sqrt": "√"}
ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303"}
_ACCENTED = re.compile(r"\\(?:wide)?(bar|hat|tilde)\s*(?:\{([^{}]*)\}|(\w))")
_STYLES = re.compile(
    r"\\(?:math[a-z]+|text[a-z]*|operatorname|left(?![a-z])|right(?![a-z])|[,;! ])"
)
SCRIPTS = {"_": "₀₁₂₃₄₅₆₇₈₉", "^": "⁰¹²³⁴⁵⁶⁷⁸⁹"}


def with_mathematics(label: str) -> str:
    """A label that a user wrote for a table or figure. In it, \\$ is a dollar sign."""
    parts = re.split(r"(?<!\\)\$", label)
    bare = [re.sub(r"\\.", "", part) for part in parts[1::2]]
    if len(parts) % 2 == 0 or any(part.count("{") != part.count("}") for part in bare):
        raise InputError(f"the label {label!r} has an unmatched $ or brace. Write a dollar as \\$.")
    if any(set(part) & set("%&#") for part in bare):
        raise InputError(f"the label {label!r} needs a backslash before %, & or # in mathematics.")
    return "".join(
        f"{_OPEN}{part}{_CLOSE}" * bool(part) if i % 2 else part.replace("\\$", "$")
        for i, part in enumerate(parts)
    )


def render(marked: str, text: Callable[[str], str], formula: Callable[[str], str]) -> str:
    parts = SPAN.split(marked)
    return "".join(formula(part) if i % 2 else text(part) for i, part in enumerate(parts))


def readable(marked: str) -> str:
    """With its mathematics in Unicode, for a terminal or a page."""
    return render(marked, str, in_unicode)


def in_unicode(formula: str) -> str:
    def script(match: re.Match[str]) -> str:
        return "".join(SCRIPTS[match[1]][int(digit)] for digit in match[2] or match[3])

    text = _STYLES.sub("", formula)
    text = re.sub(r"\\([A-Za-z]+)", lambda m: (SYMBOLS | _SYNONYMS).get(m[1], m[0]), text)
    text = _ACCENTED.sub(lambda m: (m[2] or m[3] or "") + ACCENTS[m[1]], text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/\2", text)
    text = re.sub(r"([_^])(?:\{([0-9]+)\}|([0-9]))", script, text)
    return re.sub(r"[{}\\]", "", text)
