"""exp and log from +, −, × and ÷ alone, which IEEE 754 fixes to the last bit.

The C library's versions differ in the last bit between systems and processors, and chaos turns
that bit into another tour. These are within a few units in the last place of the true value, and
have no branches, so loops over them vectorise.
"""

import numpy as np

from chaostsp.core.jit import inline

_LOG2_E = 1.4426950408889634
_LN2_HIGH = 0.6931471803691238  # its low bits are zero, so k × this is exact
_LN2_LOW = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


@inline
def exp(x: float) -> float:
    """e^x, with x held to [−700, 700] so that the result is a normal number."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    rounded = x * _LOG2_E + _ROUNDER
    k = rounded - _ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    # Taylor's series of e^r to r^13, grouped so that its terms are computed side by side.
    r2 = r * r
    r4 = r2 * r2
    low = (1 / 2 + r * (1 / 6)) + r2 * (1 / 24 + r * (1 / 120))
    middle = (1 / 720 + r * (1 / 5040)) + r2 * (1 / 40320 + r * (1 / 362880))
    high = (1 / 3628800 + r * (1 / 39916800)) + r2 * (1 / 479001600 + r * (1 / 6227020800))
    series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    return series * _from_bits((_bits(rounded) + 1023) << 52)


@inline
def log(x: float) -> float:
    """The natural logarithm of a positive normal number."""
    exponent = (_bits(x) - _SQRT_HALF_BITS) >> 52
    mantissa = _from_bits(_bits(x) - (exponent << 52))  # in [√½, √2)
    # log m = 2 artanh s = 2(s + s³/3 + … + s²¹/21)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (1 / 3 + s2 * (1 / 5)) + s4 * (1 / 7 + s2 * (1 / 9))
    middle = (1 / 11 + s2 * (1 / 13)) + s4 * (1 / 15 + s2 * (1 / 17))
    tail = s2 * (low + s8 * (middle + s8 * (1 / 19 + s2 * (1 / 21))))
    return exponent * _LN2_HIGH + (2.0 * s + (2.0 * s * tail + exponent * _LN2_LOW))


@inline
def sigmoid(x: float) -> float:
    """1 / (1 + e^−x)."""
    return 1.0 / (1.0 + exp(-x))


@inline
def _bits(x: float) -> int:
    return int(np.float64(x).view(np.int64))


@inline
def _from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))
