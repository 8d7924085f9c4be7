"""A method from any of the ways in which a user may state one."""

from collections.abc import Mapping
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.core.functions import custom_options, defined
from clio_mc.methods.base import Method
from clio_mc.methods.catalogue import method
from clio_mc.methods.custom import Statistic


def as_method(given: Any) -> Method:
    """A method from itself, from a function, or from its table in a study."""
    if isinstance(given, Method):
        return given
    if (custom := custom_options(given, "method")) is not None:
        return defined(custom, "statistic") or Statistic(**custom)
    if not isinstance(given, Mapping):
        raise InputError(f"a method such as cm.ADF(), or a table, is needed, not {given!r:.80}.")
    options = dict(given)
    if "method" not in options:
        keys = ", ".join(map(str, options)) or "nothing"
        raise InputError(f"the key 'method' is missing, as in method = \"adf\"; found {keys}.")
    return method(options.pop("method"), **options)
