"""exp and log without branches or library calls, so that loops over them compile to SIMD."""

import math
from types import FunctionType
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from tailproof.estimators.compiled.jit import IS_COMPILING, helper, inline

_LOG2 = math.log(2)
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the high part has 32 bits
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ONE_BITS, _ROUNDER_BITS = (int(np.float64(number).view(np.int64)) for number in (1, _ROUNDER))
_EXP_TAYLOR = tuple(1 / math.factorial(k + 1) for k in range(12))
_ATANH_TAYLOR = tuple(2 / (2 * k + 3) for k in range(9))


def _bit_cast(source: Any, target: Any) -> Any:
    if not IS_COMPILING:
        return lambda value: np.dtype(source.name).type(value).view(target.name)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


_to_bits = _bit_cast(types.float64, types.int64)
_from_bits = _bit_cast(types.int64, types.float64)


@inline
def _exp_parts(x: float) -> tuple[float, float, float]:
    """(2^k, r, p) such that exp(x) = 2^k (1 + r p), for x clamped to the range of normal numbers."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    rounded = x * (1 / _LOG2) + _ROUNDER
    k = rounded - _ROUNDER
    r = x - k * _LOG2_HIGH - k * _LOG2_LOW
    # Estrin's scheme: its short dependency chains keep the pipeline full.
    c = _EXP_TAYLOR
    r2 = r * r
    r4 = r2 * r2
    low = c[0] + c[1] * r + (c[2] + c[3] * r) * r2
    middle = c[4] + c[5] * r + (c[6] + c[7] * r) * r2
    high = c[8] + c[9] * r + (c[10] + c[11] * r) * r2
    return _from_bits((_to_bits(rounded) << 52) + _ONE_BITS), r, low + (middle + high * r4) * r4


@inline
def exp(x: float) -> float:
    scale, r, p = _exp_parts(x)
    return scale * (1 + r * p)


@inline
def expm1(x: float) -> float:
    scale, r, p = _exp_parts(x)
    return (scale - 1) + scale * (r * p)


@inline
def box_cox(w: float, power: float) -> float:
    scale, r, p = _exp_parts(w * power)
    near_zero = w * p
    elsewhere = (scale * (1 + r * p) - 1) * (1 / power)
    return near_zero if scale == 1 else elsewhere


@inline
def log(x: float) -> float:
    """For normal positive numbers; NaN for zero and below."""
    bits = _to_bits(x)
    biased = (bits + (_ONE_BITS - _SQRT_HALF_BITS)) & (0x7FF << 52)
    mantissa = _from_bits(bits - biased + _ONE_BITS)
    k = _from_bits(_ROUNDER_BITS + (biased >> 52)) - (_ROUNDER + 1023)
    s = (mantissa - 1) / (mantissa + 1)
    c = _ATANH_TAYLOR
    q = s * s
    q2 = q * q
    q4 = q2 * q2
    low = c[0] + c[1] * q + (c[2] + c[3] * q) * q2
    high = c[4] + c[5] * q + (c[6] + c[7] * q) * q2
    result = k * _LOG2 + (2 * s + s * q * (low + (high + c[8] * q4) * q4))
    return result if x > 0 else math.nan


_VECTORISABLE = {"exp": exp, "expm1": expm1, "box_cox": box_cox, "log": log}


def generated(function: Any) -> Any:
    """A generated function, compiled against the exp and log of this module."""
    names = {name: _VECTORISABLE[name] for name in function.__code__.co_names}
    rebound = FunctionType(function.__code__, {**names, "__name__": function.__module__})
    return helper(rebound, forceinline=True, fastmath={"contract", "nsz"})
