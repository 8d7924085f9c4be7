"""The model that HEGY's bootstrap resamples: (1 - Σ γj L^j)(1 - L^S) y[t] = e[t], from zero.

γ and e are those of the test's own regression, which is right whichever roots are there (Burridge
and Taylor 2004).
"""

from clio_kernels.bootstrap.model import Shape, model_in
from clio_kernels.bootstrap.sieve import stabilise
from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, Table, Vector, Workspace, broadcast, where
from clio_kernels.linalg.augmented import augmented_factor
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.products import subtract_fit


@kernel
def seasonal_sieve(
    series: Matrix, out: Vector, work: Workspace, terms: Table, most: int, rule: int, centre: bool
) -> None:
    """`terms` starts in the second year, and so tells the number of seasons."""
    y, rows = series[0], terms.shape[1]
    seasons, origin = len(y) - rows, y[0] if centre else broadcast(0.0)
    count = seasons + len(terms)
    data, factor = work.empty((count + 1, rows)), work.empty((most + count + 1, most + count + 1))
    data[seasons:count], d, choice = terms, data[count], work.empty(2)
    for t in range(rows):
        d[t] = y[t + seasons] - y[t]
        for j in range(seasons):  # The past year's values span the test's filters of them.
            data[j, t] = y[t + j] - origin
    augmented_factor(data, rule, factor, choice, work)
    slopes = factor[most + count, : most + count]
    solve_upper(factor, slopes)
    model = model_in(out, Shape(seasons + most, 1, seasons), 1, len(y))
    e, gamma, variance = model.residuals[0], work.empty((most, 1, 1)), work.empty(1)
    e[:] = d
    subtract_fit(e, slopes[most:], data[:count])
    for t in range(rows):
        for j in range(min(most, t)):
            e[t] -= slopes[j] * d[t - 1 - j]
    for t in range(most):  # The rows that the regression lacks borrow later residuals.
        e[t] = where(choice[0] <= t, e[t], e[t + most])
    for j in range(most):
        gamma[j, 0, 0] = slopes[j]
    variance[0] = 1.0
    stabilise(gamma, variance, work)
    model.ar[:], model.forcing[:] = 0.0, 0.0
    model.ar[seasons - 1, 0, 0] = 1.0
    for j in range(most):
        model.ar[j, 0, 0] += gamma[j, 0, 0]
        model.ar[seasons + j, 0, 0] -= gamma[j, 0, 0]
