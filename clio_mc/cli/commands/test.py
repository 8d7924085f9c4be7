"""Apply a method to the series in a file, with p-values simulated for that sample."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from clio_mc.cli import flags, sample_flags
from clio_mc.core.errors import InputError


def configure(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    flags.add_method(parser)
    sample_flags.add_sample(parser, with_diff=True)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the result as JSON")
    output.add_argument("--plot", metavar="FILE", help="save its figure as .png, .pdf or .svg")
    output.add_argument(
        "--figure", metavar="NAME", help="what to plot instead: an array's name, or null"
    )
    output.add_argument("--graph", metavar="FILE", help="save its graph as .dot or .graphml")
    flags.add_options(parser, arguments)


def execute(options: argparse.Namespace) -> None:
    method = flags.chosen_method(options)
    if options.figure and not options.plot:
        raise InputError("--figure chooses what to draw. Name its file with --plot.")
    figure_format = options.plot and _figure_format(options.plot)
    series = sample_flags.series(options, (options.plot, options.graph))
    result = method.fit(series, **sample_flags.fitting(options))
    print(json.dumps(result.to_dict(), indent=2) if options.json else result)
    if figure_format:
        import matplotlib.pyplot as plt

        figure = result.plot(options.figure)
        figure.savefig(options.plot, format=figure_format, dpi=150)
        plt.close(figure)
    if options.graph:
        if "graph" not in result:
            raise InputError(f"{method.name} has no graph. Leave out --graph.")
        result["graph"].save(options.graph)


def _figure_format(path: str) -> str:
    import matplotlib
    from matplotlib.backend_bases import FigureCanvasBase

    matplotlib.use("Agg")
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"--plot needs a name that ends in .png, .pdf or .svg, not {path!r}.")
    return suffix
