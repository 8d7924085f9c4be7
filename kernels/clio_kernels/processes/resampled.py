"""A fitted autoregression, driven by its own residuals."""

from clio_kernels.bootstrap.model import resample
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, RealCube, Table, Workspace
from clio_kernels.random.streams import Stream


@kernel
def resampled_var(
    stream: Stream,
    series: Matrix,
    work: Workspace,
    ar: RealCube,
    forcing: Table,
    residuals: Table,
    wild: bool,
) -> None:
    resample(stream, series, ar, forcing, residuals, wild, work.empty(residuals.shape[1]))
