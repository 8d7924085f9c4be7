"""python -m experiments.benchmarks [PART...], on a machine that is doing nothing else."""

import argparse
import os

for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[_variable] = "1"  # Before NumPy loads: the peers get one core too.


def main() -> None:
    from clio_mc.typeset.document import as_markdown, as_text
    from experiments.benchmarks import (
        bootstraps,
        bounds_and_seasons,
        cells,
        latency,
        overheads,
        own_code,
        panels_and_breaks,
        peers,
        reading,
        scaling,
        vectors,
    )

    parts = {
        "peers": peers.measure,
        "own-code": own_code.measure,
        "compiling": own_code.compiling,
        "cips": panels_and_breaks.cips,
        "sup-f": panels_and_breaks.sup_f,
        "ardl": bounds_and_seasons.ardl,
        "hegy": bounds_and_seasons.hegy,
        "bootstrap": bootstraps.measure,
        "parallel": scaling.parallel,
        "growth": scaling.growth,
        "memory": scaling.memory,
        "fits": latency.single_fits,
        "usual-fits": latency.usual_fits,
        "files": reading.large_files,
        "windows": reading.dated_windows,
        "waiting": latency.waiting,
        "cells": cells.measure,
        "overheads": overheads.measure,
        "widths": vectors.widths,
        "avx2": vectors.avx2,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all"
    )
    parser.add_argument("--markdown", action="store_true")
    options = parser.parse_args()
    for name in set(options.parts) - parts.keys():
        parser.error(f"unknown part {name!r}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print((as_markdown if options.markdown else as_text)(parts[name]()), flush=True)


if __name__ == "__main__":
    main()
