"""Least squares, general solves and sorting, for data that nobody has centred or scaled."""

from clio_kernels.compiler import primitive
from clio_kernels.lanes import (
    Lanes,
    Mask,
    Matrix,
    Vector,
    Workspace,
    any_lane,
    broadcast,
    isnan,
    sqrt,
    where,
)
from clio_kernels.linalg.cholesky import cholesky, solve_lower, solve_upper
from clio_kernels.linalg.products import add_multiple, dot, gram

# A column is taken for a combination of those before it if less than this share of its norm is left.
DEPENDENT = 1e-12
# Cross products lose the square of what is left: past this share, too many digits.
_ILL_CONDITIONED = 1e-6


@primitive
def triangular_factor(data: Matrix, factor: Matrix, work: Workspace) -> Mask:
    """L in L L' = data data', and the lanes where rows of `data` are dependent. It may change `data`."""
    mark, size = work.mark(), len(data)
    squares = work.empty(size)
    gram(data, factor)
    for j in range(size):
        squares[j] = factor[j, j]
    cholesky(factor)
    inexact = dependent = isnan(broadcast(0.0))
    for j in range(size):
        inexact |= ~(factor[j, j] * factor[j, j] > _ILL_CONDITIONED * squares[j])
    if any_lane(inexact):  # Modified Gram-Schmidt, for those lanes alone.
        for j in range(size):
            norm = sqrt(dot(data[j], data[j]))
            dependent |= inexact & ~(norm > DEPENDENT * sqrt(squares[j]))
            factor[j, j] = where(inexact, norm, factor[j, j])
            for i in range(j + 1, size):
                overlap = dot(data[i], data[j]) / norm
                add_multiple(data[i], -overlap / norm, data[j])
                factor[i, j] = where(inexact, overlap, factor[i, j])
    work.release(mark)
    return dependent


@primitive
def regression(factor: Matrix, coefficients: Vector) -> None:
    """Those of the last variable on the others."""
    coefficients[:] = factor[len(coefficients)]
    solve_upper(factor, coefficients)


@primitive
def inverse_moments(factor: Matrix, out: Matrix) -> None:
    """(L L')⁻¹, with the leading len(out) rows and columns of L."""
    for i in range(len(out)):
        out[i] = 0.0
        out[i, i] = 1.0
        solve_lower(factor, out[i])
        solve_upper(factor, out[i])


@primitive
def eliminate(system: Matrix) -> Lanes:
    """Turn [A | B] into [· | A⁻¹ B], each lane with its own row pivots. Returns det A."""
    size, width = system.shape
    determinant = broadcast(1.0)
    for j in range(size):
        for i in range(j + 1, size):
            swap = abs(system[i, j]) > abs(system[j, j])
            determinant = where(swap, -determinant, determinant)
            for k in range(j, width):
                upper, lower = system[j, k], system[i, k]
                system[j, k], system[i, k] = where(swap, lower, upper), where(swap, upper, lower)
        pivot = system[j, j]
        determinant = where(determinant == 0.0, 0.0, determinant * pivot)
        for k in range(j + 1, width):
            system[j, k] /= pivot
        for i in range(size):
            if i != j:
                add_multiple(system[i, j + 1 :], -system[i, j], system[j, j + 1 :])
    return determinant


@primitive
def sort(x: Vector) -> None:
    """Batcher's (1968) merging network, which compares the same pairs in every lane. NaN goes last."""
    size, merged = len(x), 1
    while merged < size:
        gap = merged
        while gap:
            for start in range(gap % merged, size - gap, 2 * gap):
                for i in range(start, min(start + gap, size - gap)):
                    if (i ^ (i + gap)) < 2 * merged:  # Both lie in one pair of sorted runs.
                        low, high = x[i], x[i + gap]
                        swap = (high < low) | isnan(low)
                        x[i], x[i + gap] = where(swap, high, low), where(swap, low, high)
            gap //= 2
        merged *= 2
