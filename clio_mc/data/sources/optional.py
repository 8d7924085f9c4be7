"""Libraries that only some formats need."""

import importlib
from typing import Any

from clio_mc.core.errors import InputError


def library(module: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise InputError(
            f"is {kind}, which needs the library {package}. Install it with `pip install "
            f"{package}`, or save the table as xlsx or CSV."
        ) from None
