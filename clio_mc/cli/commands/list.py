"""List the methods, processes and published studies."""

import argparse
from collections.abc import Sequence


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    pass


def execute(options: argparse.Namespace) -> None:
    from clio_mc import processes
    from clio_mc.methods.catalogue import locations, method_class
    from clio_mc.processes.base import Process
    from clio_mc.reproduce.catalogue import reproductions
    from clio_mc.typeset.document import Table, as_text

    methods = [[name, method_class(name).title] for name in locations()]
    classes = (getattr(processes, name) for name in processes.__all__)
    kinds = [
        [found.kind, (found.__doc__ or "").splitlines()[0]]
        for found in classes
        if isinstance(found, type) and issubclass(found, Process)
    ]
    studies = [[name, study.title] for name, study in reproductions().items()]
    tables = {"METHOD": methods, "PROCESS": kinds, "STUDY": studies}
    print(as_text(Table([heading, ""], rows, labels=2) for heading, rows in tables.items()), end="")
