"""Monte Carlo for non-stationary time series.

The names in `__all__` are the public interface. They load on first use, so that importing
the package, or asking the command line for help, costs next to nothing.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from clio_mc.methods.catalogue import class_modules as _class_modules

__version__ = "0.2.0"

_HOMES = {
    "InputError": "clio_mc.core.errors",
    "dataset": "clio_mc.data.datasets",
    "read_series": "clio_mc.data.files",
    "sample": "clio_mc.simulation.simulate",
    "simulate": "clio_mc.simulation.simulate",
    "Result": "clio_mc.results.result",
    "table": "clio_mc.applied.fitting",
    "Surface": "clio_mc.inference.surface",
    "method": "clio_mc.methods.catalogue",
    "Bootstrap": "clio_mc.methods.bootstrap",
    "Statistic": "clio_mc.methods.custom",
    "statistic": "clio_mc.methods.formula",
    "process": "clio_mc.processes.formula",
    "explain": "clio_mc.simulation.explain",
    "Run": "clio_mc.study.run",
    "load": "clio_mc.study.run",
    "Study": "clio_mc.study.study",
    "critical_values": "clio_mc.simulation.critical_values",
    "merge": "clio_mc.study.merging",
    "run": "clio_mc.study.runner",
    "status": "clio_mc.study.inspection",
    **_class_modules(),
}
__all__ = ["ops", "processes", *sorted(_HOMES)]


def __getattr__(name: str) -> _Any:
    if name in ("ops", "processes"):
        return _import_module(f"clio_mc.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'clio_mc' has no attribute {name!r}")
    globals()[name] = value = getattr(_import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
