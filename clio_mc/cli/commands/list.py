"""List the methods, processes and published studies."""

import argparse
import importlib
from collections.abc import Sequence

# One series, then systems, then panels. Any other subject follows these.
_SUBJECTS = (
    *("unitroot", "breaks", "regimes", "memory", "persistence", "structural"),
    *("cointegration", "systems", "vecm", "additive", "diagnostics", "causality", "graphs"),
    *("trends", "panels", "growth"),
)


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    pass


def execute(options: argparse.Namespace) -> None:
    from clio_mc import processes
    from clio_mc.methods.catalogue import locations, method_class
    from clio_mc.processes.base import Process
    from clio_mc.reproduce.catalogue import reproductions
    from clio_mc.typeset.document import Table, as_text

    subjects: dict[str, list[str]] = {f"clio_mc.methods.{name}": [] for name in _SUBJECTS}
    for name, (module, _) in locations().items():
        subjects.setdefault(module.rpartition(".")[0], []).append(name)
    width = max(map(len, locations()))
    print("METHOD")
    for subject, names in subjects.items():
        print(f"\n{(importlib.import_module(subject).__doc__ or '').splitlines()[0].rstrip('.')}:")
        print("\n".join(f"  {name:{width}}  {method_class(name).title}" for name in names))
    print()
    classes = (getattr(processes, name) for name in processes.__all__)
    kinds = [
        [found.kind, (found.__doc__ or "").splitlines()[0]]
        for found in classes
        if isinstance(found, type) and issubclass(found, Process)
    ]
    studies = [[name, study.title] for name, study in reproductions().items()]
    tables = {"PROCESS": kinds, "STUDY": studies}
    print(as_text(Table([heading, ""], rows, labels=2) for heading, rows in tables.items()), end="")
