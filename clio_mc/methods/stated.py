"""A method from any of the ways in which a user may state one."""

from collections.abc import Mapping
from typing import Any

from clio_mc.core.errors import InputError
from clio_mc.core.functions import as_function, custom_options, defined, is_function
from clio_mc.methods.base import Method
from clio_mc.methods.bootstrap import Bootstrap, bootstrap_options
from clio_mc.methods.catalogue import method
from clio_mc.methods.custom import Statistic


def as_method(given: Any) -> Method:
    """A method from itself, from a function, or from its table in a study."""
    if isinstance(given, Method):
        return given
    if isinstance(given, Mapping) and "bootstrap" in given and not _is_own_argument(given):
        test = as_method({key: value for key, value in given.items() if key != "bootstrap"})
        stated = given["bootstrap"]
        return test if stated is False else Bootstrap(test, **bootstrap_options(stated))
    if (custom := custom_options(given, "method")) is not None:
        return defined(custom, "statistic") or Statistic(**custom)
    if not isinstance(given, Mapping):
        raise InputError(f"a method such as cm.ADF(), or a table, is needed, not {given!r:.80}.")
    options = dict(given)
    if "method" not in options:
        keys = ", ".join(map(str, options)) or "nothing"
        raise InputError(f"the key 'method' is missing, as in method = \"adf\"; found {keys}.")
    return method(options.pop("method"), **options)


def _is_own_argument(table: Mapping[str, Any]) -> bool:
    """Whether the table's `bootstrap` is a parameter of the user's function."""
    function = table.get("function")
    return is_function(function) and "bootstrap" in as_function(function).parameters
