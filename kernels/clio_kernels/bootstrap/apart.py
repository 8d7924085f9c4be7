"""A model whose variables are independent, since each draws its own residuals for itself."""

from clio_kernels.bootstrap.calls import call, wire
from clio_kernels.bootstrap.model import Shape, model_in
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Integers, Matrix, Vector, Workspace


@kernel
def drawn_apart(
    series: Matrix, out: Vector, work: Workspace, fitter: Integers, shape: Shape
) -> None:
    call(wire(fitter, series, out, work), work)
    size, length = series.shape
    residuals = model_in(out, shape, size, length).residuals
    residuals[size:] = residuals[:size]
    residuals[:size] = 0.0
