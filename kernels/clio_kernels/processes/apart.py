"""Fitted autoregressions of single series, each driven by its own draws of its own residuals."""

from clio_kernels.bootstrap.model import resample
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, RealCube, Table, Workspace
from clio_kernels.random.streams import Stream


@kernel
def resampled_apart(
    stream: Stream,
    series: Matrix,
    work: Workspace,
    ar: RealCube,
    forcing: Table,
    residuals: Table,
    wild: bool,
) -> None:
    chance = work.empty(residuals.shape[1])
    for i in range(len(series)):
        resample(stream, series[i : i + 1], ar[:, i:], forcing[i:], residuals[i:], wild, chance)
