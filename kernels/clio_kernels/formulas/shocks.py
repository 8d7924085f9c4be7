"""The shocks alone, for a process whose formula runs as Python."""

from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, Workspace
from clio_kernels.processes.errors import Shocks, draw_shocks
from clio_kernels.random.streams import Stream


@kernel
def plain_shocks(stream: Stream, series: Matrix, work: Workspace, shocks: Shocks) -> None:
    draw_shocks(stream, shocks, series)
