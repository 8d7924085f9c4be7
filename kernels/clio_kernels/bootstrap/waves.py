"""The sieve for a series that is stationary about a wave of unknown frequency."""

from clio_kernels.bootstrap.model import Shape, add_path, model_in
from clio_kernels.bootstrap.sieve import Sieve, fit_sieve
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, Table, Vector, Workspace, broadcast, where
from clio_kernels.linalg.products import dot


@kernel
def sieve_about_waves(
    series: Matrix, out: Vector, work: Workspace, design: Sieve, waves: Table
) -> None:
    """`waves` has an orthonormal pair of rows for each frequency, net of the polynomial terms."""
    length = series.shape[1]
    rest, path, most = work.empty((1, length)), work.zeros(length), broadcast(-1.0)
    for t in range(length):
        rest[0, t] = series[0, t] - series[0, 0]
    for k in range(0, len(waves), 2):
        a, b = dot(waves[k], rest[0]), dot(waves[k + 1], rest[0])
        better = a * a + b * b > most
        most = where(better, a * a + b * b, most)
        for t in range(length):
            path[t] = where(better, a * waves[k, t] + b * waves[k + 1, t], path[t])
    for t in range(length):
        rest[0, t] -= path[t]
    model = model_in(out, Shape(design.most + 1, 1, 1, 0), 1, length)
    fit_sieve(rest, model, design, work)
    add_path(model, 0, path, 1)
