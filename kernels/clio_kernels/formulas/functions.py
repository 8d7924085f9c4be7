"""Functions on lanes with NumPy's values at the ends of their ranges."""

import math

from clio_kernels import elementary
from clio_kernels.compiler import inline, primitive
from clio_kernels.elementary import ONE_BITS
from clio_kernels.lanes import Lanes, any_lane, floor, from_bits, to_bits, where
from clio_kernels.lanes import sin as slow_sin
from clio_kernels.lanes.values import cos as slow_cos

_ROUNDER = 1.5 * 2.0**52  # Adding it leaves a number's nearest integer in the low bits.
_LOG_2 = 0.6931471803691238, 1.9082149292705877e-10
_EXP = tuple(1 / math.factorial(k) for k in range(14))
# π in three parts, the first two short enough to multiply by a half-turn exactly.
_PI = 3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21
_sine_series = elementary.polynomial(
    [(-1) ** k / math.factorial(2 * k + 1) for k in range(11, 0, -1)]
)
_LARGEST_ANGLE = 1e6


@inline
def exp(x: Lanes) -> Lanes:
    """By Estrin's scheme, whose chain of steps is short: a recursion waits on each value."""
    rounded = x * (1 / math.log(2.0)) + _ROUNDER
    power = rounded - _ROUNDER
    r = x - power * _LOG_2[0] - power * _LOG_2[1]
    r2 = r * r
    r4 = r2 * r2
    c = _EXP
    low = r + r2 * (c[2] + c[3] * r)
    middle = (c[4] + c[5] * r) + r2 * (c[6] + c[7] * r)
    high = (c[8] + c[9] * r) + r2 * (c[10] + c[11] * r) + r4 * (c[12] + c[13] * r)
    excess = (low + r4 * middle) + (r4 * r4) * high
    scale = from_bits((to_bits(rounded) << 52) + ONE_BITS)
    beyond = where(x > 0.0, math.inf, 0.0)
    return where(abs(x - 0.5) > 708.5, beyond, scale * excess + scale)


@primitive
def log(x: Lanes) -> Lanes:
    return where(x == 0.0, -math.inf, where(x == math.inf, x, elementary.log(x)))


@inline
def trunc(x: Lanes) -> Lanes:
    return where(x < 0.0, -floor(-x), floor(x))


@inline
def _sine_less(x: Lanes, half_turns: Lanes) -> Lanes:
    """sin(x - half_turns π), where that angle is at most π/2."""
    r = x - half_turns * _PI[0] - half_turns * _PI[1] - half_turns * _PI[2]
    return r + r * r * r * _sine_series(r * r)


@inline
def _negated_if_odd(x: Lanes, count: Lanes) -> Lanes:
    return from_bits(to_bits(x) ^ (to_bits(count + _ROUNDER) << 63))


@primitive
def sin(x: Lanes) -> Lanes:
    turns = floor(x * (1 / math.pi) + 0.5)
    value, far = _negated_if_odd(_sine_less(x, turns), turns), abs(x) > _LARGEST_ANGLE
    return where(far, slow_sin(x), value) if any_lane(far) else value


@primitive
def cos(x: Lanes) -> Lanes:
    turns = floor(x * (1 / math.pi)) + 1.0
    value, far = _negated_if_odd(_sine_less(x, turns - 0.5), turns), abs(x) > _LARGEST_ANGLE
    return where(far, slow_cos(x), value) if any_lane(far) else value
