"""A study as a TOML file."""

import json
import re
from pathlib import Path
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.study.study import Study


def write_study(study: Study, path: Path) -> None:
    text = as_toml(study)
    if path.exists() and path.read_bytes() != text.encode():
        raise InputError(f"{path} exists, and says something else. Choose another name.")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())


def as_toml(study: Study) -> str:
    table = {key: value for key, value in study.to_dict().items() if value not in (None, "", {})}
    lines = [_pair(key, value) for key, value in table.items() if not isinstance(value, dict)]
    for name, section in table.items():
        if isinstance(section, dict):
            lines += ["", f"[{name}]", *map(_pair, section, section.values())]
    return "\n".join(lines) + "\n"


def _pair(key: str, value: Any) -> str:
    if value is None:
        raise InputError(f"a study file cannot say that {key} is None. Give it a value.")
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(map(_pair, value, value.values()))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
