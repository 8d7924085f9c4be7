"""The model that HEGY's bootstrap resamples: (1 - Σ γj L^j)(y[t] - y[t-S] - drift) = e[t], from zero.

γ is that of the test's own regression, which is right whichever roots are there (Burridge and
Taylor 2004). As in the sieve, the residuals have the null imposed, and a negative correlation, a
period or a year apart, calls for more lags than a rule would choose.
"""

from clio_kernels.bootstrap.model import Shape, model_in
from clio_kernels.bootstrap.sieve import NEGATIVE, stabilise
from clio_kernels.compiler import kernel, primitive
from clio_kernels.lanes import (
    Lanes,
    Matrix,
    Table,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    minimum,
    where,
)
from clio_kernels.linalg.augmented import augmented_factor
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.products import add_multiple, dot
from clio_kernels.unitroot.adf import FIXED


@kernel
def seasonal_sieve(
    series: Matrix, out: Vector, work: Workspace, terms: Table, most: int, rule: int, bar: float
) -> None:
    """`terms` starts in the second year, and so tells the number of seasons. The drift stays if its
    squared t-ratio passes `bar`.
    """
    y, rows = series[0], terms.shape[1]
    seasons, origin = len(y) - rows, y[0] if len(terms) else broadcast(0.0)
    data, w, drift = work.empty((seasons + len(terms) + 1, rows)), work.empty(rows), broadcast(0.0)
    data[seasons : len(data) - 1], d = terms, data[len(data) - 1]
    for t in range(rows):
        d[t] = y[t + seasons] - y[t]
        drift += d[t] / rows
        for j in range(seasons):  # The past year's values span the test's filters of them.
            data[j, t] = y[t + j] - origin
    for t in range(rows):
        w[t] = d[t] - drift
    gamma, slopes = work.empty((most, 1, 1)), _lag_slopes(data, most, rule, work)
    is_negative = minimum(dot(w, w[1:]), dot(w, w[seasons:])) < NEGATIVE * dot(w, w)
    longest = _lag_slopes(data, most, FIXED, work) if any_lane(is_negative) else slopes
    for j in range(most):
        gamma[j, 0, 0] = where(is_negative, longest[j], slopes[j])
    variance = work.empty(1)
    variance[0] = 1.0
    stabilise(gamma, variance, work)
    model = model_in(out, Shape(seasons + most, 1, seasons, 0), 1, len(y))
    e, intercept = model.residuals[0], drift
    e[:], model.ar[:], model.forcing[:] = w, 0.0, 0.0
    model.ar[seasons - 1, 0, 0] = 1.0
    for j in range(most):
        add_multiple(e[j + 1 :], -gamma[j, 0, 0], w)
        intercept -= gamma[j, 0, 0] * drift
        model.ar[j, 0, 0] += gamma[j, 0, 0]
        model.ar[seasons + j, 0, 0] -= gamma[j, 0, 0]
    is_clear = rows * intercept * intercept > bar * _long_run_variance(e, 2 * seasons)
    model.forcing[0, seasons:] = where(is_clear, intercept, 0.0)


@primitive
def _lag_slopes(data: Matrix, most: int, rule: int, work: Workspace) -> Vector:
    size = most + len(data)
    factor = work.empty((size, size))
    augmented_factor(data, rule, factor, work.empty(2), work)
    solve_upper(factor, factor[size - 1, : size - 1])
    return factor[size - 1, :most]


@primitive
def _long_run_variance(e: Vector, width: int) -> Lanes:
    """From moving sums. Where a root is absent, e is a moving average over a year."""
    moving = total = broadcast(0.0)
    for t in range(len(e)):
        moving += e[t] - e[t - width] if t >= width else e[t]
        total += moving * moving
    return total / (len(e) * width)
