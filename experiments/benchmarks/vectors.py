"""Which registers the kernels' arithmetic uses, and how they fare when held to AVX2."""

import json
import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator

import llvmlite.binding

from clio_mc.core.layout import Layout
from clio_mc.typeset.document import Block, Heading, Paragraph, Table
from experiments.benchmarks.jobs import JOBS
from experiments.benchmarks.timing import in_new_process

_ARITHMETIC = re.compile(r"v(?:fn?m(?:add|sub)\d+|add|sub|mul|div|sqrt)([ps])d\b.*%([xyz]mm)\d+")
_PEERS = """
import json
from experiments.benchmarks import peers
print(json.dumps(list(peers.measure(everyone=False))[-1]))
"""


def print_widths() -> None:
    """Run with an empty cache, since Numba cannot show the assembly of cached code."""
    kernels = {"Gaussian random walk": JOBS["df"].process.source(1).kernel}
    for job in JOBS.values():
        kernels[job.title] = job.method.plan(
            Layout.unlabelled(job.length, job.dimension)
        ).compute.kernel
    rows = []
    for title, kernel in kernels.items():
        (assembly,) = kernel.compiled.inspect_asm().values()
        used = Counter(
            "scalar" if form == "s" else register
            for form, register in _ARITHMETIC.findall(assembly)
        )
        rows.append([title, *(str(used[kind]) for kind in ("zmm", "ymm", "xmm", "scalar"))])
    print(json.dumps(rows))


def widths() -> Iterator[Block]:
    with tempfile.TemporaryDirectory() as folder:
        code = "from experiments.benchmarks import vectors; vectors.print_widths()"
        rows = json.loads(in_new_process(code, os.environ | {"CLIO_MC_CACHE": folder}))
    yield Heading("Vector widths")
    yield Paragraph("Floating-point instructions in each kernel's x86 assembly.")
    yield Table(["Kernel", "512 bits", "256 bits", "128 bits", "Scalar"], rows)


def avx2() -> Iterator[Block]:
    features = llvmlite.binding.get_host_cpu_features()
    if not features.get("avx512f"):
        return
    narrow = ",".join(
        ("+" if on and "512" not in name else "-") + name for name, on in features.items()
    )
    printed = in_new_process(_PEERS, os.environ | {"NUMBA_CPU_FEATURES": narrow})
    yield Heading("With Numba held to AVX2")
    yield Table(*json.loads(printed.splitlines()[-1]))
