"""Reading a study file, however an editor saved it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.core.limits import MAX_STUDY_BYTES, size_in_words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"“”‘’": "a curly quote", "−–": "a typeset minus sign", "\xa0": "a no-break space"}
# The parser's memory grows with the square of a dotted key's depth.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")


def read_toml(path: Path) -> dict[str, Any]:
    text = re.sub(r"\r\n?", "\n", _decode(_read(path)))
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"nests its tables too deeply, in the key on line {line}. Flatten them.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("nests its lists or tables too deeply. Flatten them.") from None
    except ValueError as error:
        raise InputError(f"is not valid TOML: {error}. {_advice(text, str(error))}") from None


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_STUDY_BYTES + 1)
        size = max(path.stat().st_size, len(raw))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if raw.startswith(b"\x89HDF"):
        raise InputError("is an HDF5 file. Give the study's TOML file, and the output after -o.")
    if size > MAX_STUDY_BYTES:
        raise InputError(
            f"has {size_in_words(size)}, which exceeds the limit of "
            f"{size_in_words(MAX_STUDY_BYTES)} for a study file. Split the study."
        )
    return raw


def _decode(raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise InputError(f"is not UTF-8 text (see line {line}). Save the study as UTF-8.") from None
    if "\0" in text:
        raise InputError("is not UTF-8 text. Save the study as UTF-8.")
    return text


def _advice(text: str, error: str) -> str:
    found = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    for characters, name in _LOOKALIKES.items():
        if set(characters) & set(line):
            return f"That line has {name}; type a plain one."
    shown = f"The line reads: {line.strip():.120}\n" if line else ""
    return f'{shown}Text needs quotes, as in trend = "c", and a number a leading digit, as in 0.5.'
