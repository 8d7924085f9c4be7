"""Text that a console with a legacy code page, such as Windows's cp1252, can print."""

import codecs
import sys
import unicodedata

ERRORS = "clio-mc-spell"
"""The name of an encoder's error handler, which spells out what the encoding lacks."""

# Our own signs that cp1252 lacks. They are always spelled, since a file may have that encoding too.
_SIGNS = {"≤": "<=", "≥": ">=", "−": "-", "→": "->", "Δ": "d_", "∞": "infinity", "√": "sqrt "}
_OTHERS = {"×": "x", "²": "^2", "½": "1/2", "¼": "1/4", "⅓": "1/3"}


def for_console(text: str, keep: str = "") -> str:
    """`text` as standard output can take it. Signs in `keep` are a user's, and stay if they can."""
    if text.isascii():
        return text
    text = text.translate({ord(sign): words for sign, words in _SIGNS.items() if sign not in keep})
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, ERRORS).decode(encoding)


def _spelled(character: str) -> str:
    if character in (known := _SIGNS | _OTHERS):
        return known[character]
    script, *_, letter = ["", *unicodedata.name(character, "?").split(" WITH ")[0].split()][-4:]
    if script == "GREEK":
        word = letter.lower().replace("lamda", "lambda")
        return word.capitalize() if character.isupper() else word
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return bare or character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(ERRORS, _spell_out)
