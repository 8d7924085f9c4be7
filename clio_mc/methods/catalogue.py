"""Finding methods by name, without importing any that is not asked for.

Each subject's `METHODS` maps a method's name to "module.Class" within that subject.
"""

import functools
import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

import clio_mc.methods
from clio_mc.core.errors import unknown

if TYPE_CHECKING:
    from clio_mc.methods.base import Method


@functools.cache
def locations() -> dict[str, tuple[str, str]]:
    """The module and class of every method, by name, one subject after another."""
    found = {}
    for subject in pkgutil.iter_modules(clio_mc.methods.__path__, "clio_mc.methods."):
        if subject.ispkg:
            for name, place in importlib.import_module(subject.name).METHODS.items():
                module, class_name = place.split(".")
                found[name] = f"{subject.name}.{module}", class_name
    return found


def method_class(name: Any) -> type["Method"]:
    if not isinstance(name, str) or name.replace("-", "_") not in locations():
        raise unknown("method", name, sorted(locations()))
    module, class_name = locations()[name.replace("-", "_")]
    found: type[Method] = getattr(importlib.import_module(module), class_name)
    return found


def method(name: str, /, **options: Any) -> "Method":
    """The method of that name with those options; `clio-mc list` shows the names."""
    return method_class(name)(**options)
