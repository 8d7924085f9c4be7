"""A kernel from generated text. Its numbers are arguments, so one text serves a whole grid."""

import ast
import functools
import hashlib
import math
from collections.abc import Mapping
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from clio_kernels import elementary, lanes, sources
from clio_kernels.compiler import Kernel
from clio_kernels.formulas import functions, matrices, views
from clio_kernels.formulas.lowering import lowered
from clio_kernels.lanes import crossing
from clio_kernels.linalg import augmented, cholesky, eigen
from clio_kernels.processes import errors
from clio_kernels.random import streams

# What a text may name. Later modules hide earlier ones.
_MODULES = [elementary, lanes, crossing, augmented, cholesky, eigen, errors, streams]
_MODULES += [views, matrices, functions]
_NAMES = {"math": math, "np": np} | {
    name: value for module in _MODULES for name, value in vars(module).items() if name[0] != "_"
}


class Generated(Kernel):
    """`text` defines `formula`. It may also use `names`, which `identity` must then stand for;
    if that is None, the kernel is not kept in the cache.
    """

    def __init__(
        self, text: str, names: Mapping[str, Any] | None = None, identity: str | None = ""
    ) -> None:
        self._stands_for = None if identity is None else text + identity
        unique = self._stands_for or f"{text}{np.random.SeedSequence().entropy}"
        scope = {**_NAMES, **(names or {}), "__name__": __name__}
        exec(compile(text, __file__, "exec"), scope)
        formula: FunctionType = scope["formula"]
        # Machine code is linked by name, so no two texts may share one.
        formula.__qualname__ = f"formula_{hashlib.sha256(unique.encode()).hexdigest()[:20]}"
        super().__init__(formula)

    def _identity(self) -> str | None:
        library = sources.digest(Path(__file__))
        return library and self._stands_for and library + self._stands_for


@functools.cache
def generated(text: str) -> Generated:
    """From a text that needs no more than `lowered` offers."""
    (formula,) = ast.parse(text).body
    assert isinstance(formula, ast.FunctionDef)
    arguments = ", ".join(parameter.arg for parameter in formula.args.args)
    call = f"{text.splitlines()[0]} body(({arguments}))"
    return Generated(call, {"body": lowered(formula, _NAMES)}, text)
