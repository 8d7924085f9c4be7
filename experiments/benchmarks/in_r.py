"""A peer in R: its statistic on a given sample, and its time on samples that it draws itself."""

import functools
import shutil
import subprocess
from typing import Any, NamedTuple

from experiments.benchmarks.timing import Work


class InR(NamedTuple):
    package: str
    statistic: str  # an expression in y, a (time, variable) matrix

    def is_installed(self) -> bool:
        return _is_installed(self.package)

    def value(self, sample: Any) -> float:
        numbers = ",\n".join(map(repr, sample.T.ravel().tolist()))
        return self._run(f"y <- matrix(c({numbers}), {len(sample)})\nresult <- f(y)")

    def work(self, length: int, dimension: int, integrated: bool) -> Work:
        """R times its own loop, after a first call, so that neither starting nor loading counts."""
        drawn = f"matrix(rnorm({length * dimension}), {length})"
        drawn = f"apply({drawn}, 2, cumsum)" if integrated else drawn
        loop = f"f({drawn})\nstart <- Sys.time()\nfor (i in 1:%d) f({drawn})\n"
        return lambda count: self._run(
            loop % count + 'result <- as.numeric(Sys.time() - start, "secs")'
        )

    def _run(self, body: str) -> float:
        script = f"library({self.package})\nf <- function(y) {{{self.statistic}}}\n{body}\n"
        script += 'cat("RESULT", format(result, digits = 15))'
        done = subprocess.run(
            ["Rscript", "-"], input=script, capture_output=True, text=True, check=True
        )
        return float(done.stdout.split("RESULT")[1])


@functools.cache
def _is_installed(package: str) -> bool:
    if not shutil.which("Rscript"):
        return False
    command = ["Rscript", "-e", f"library({package})"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0
