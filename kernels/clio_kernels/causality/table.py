"""The Wald test of each variable's lags in each equation of a levels VAR."""

from clio_kernels.compiler import kernel
from clio_kernels.lanes import Matrix, Vector, Workspace, sqrt
from clio_kernels.linalg.autoregression import Design
from clio_kernels.linalg.cholesky import solve_upper
from clio_kernels.linalg.conditioning import factored_moments
from clio_kernels.linalg.longrun import Smoothing
from clio_kernels.linalg.products import short_dot
from clio_kernels.systems.fmvar import Hypothesis, fully_modify, wald_statistic


@kernel
def causality_table(
    series: Matrix,
    out: Vector,
    work: Workspace,
    design: Design,
    modified_design: Design,
    blocks: Hypothesis,
    smoothing: Smoothing,
) -> None:
    """out: F-OLS and then W-FM, each as (equation, block); the bandwidth.

    `blocks` holds one equation's restrictions, variable by variable, and the divisor that
    makes the OLS statistic an F ratio.
    """
    size, order = len(series), design.lags + 1
    for modified in range(2):
        chosen = modified_design if modified else design
        moments = factored_moments(series, chosen, True, work)
        factor, start, end = moments.matrix, moments.lags_at, moments.dependent_at
        estimates, root = work.empty((size, end)), work.empty((1, 1))
        estimates[:] = factor[end:]
        for i in range(size):
            solve_upper(factor, estimates[i])
        divisor = blocks.divisor
        if modified:
            out[2 * size * size] = fully_modify(estimates, 0, moments, chosen, smoothing, work)
            divisor = float(series.shape[1] - chosen.first)
        for i in range(size):
            estimates[i, moments.levels_at + i] += 1.0  # A = I + Π
            root[0, 0] = sqrt(short_dot(factor[end + i, end:], factor[end + i, end:]))
            for j in range(size):
                mark, weights = work.mark(), blocks.weights[j * order : (j + 1) * order]
                out[(modified * size + i) * size + j] = wald_statistic(
                    estimates[i : i + 1, start:],
                    factor[start:end, start:end],
                    root,
                    Hypothesis(weights, blocks.values, divisor),
                    work,
                )
                work.release(mark)
