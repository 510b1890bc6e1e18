"""Random words from Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), and normal variates.

The seed is the key. The point and the frame's number go in the counter, so no two frames,
points or seeds share a stream, and any frame can be drawn without those before it.

The functions of real numbers are in float32 arithmetic that LLVM can vectorise. Calls to the C
library would stay scalar and cost more than the decoding, and their last bits differ by platform.
"""

import math
from typing import Any

import numpy as np

from mdcodes.common import Array
from mdcodes.runtime.jit import inlined, kernel

MAX_FRAMES = 2**48
POINT_BITS = 48

_FIRST_SPARE = 2**31
_LOW = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)

Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@inlined
def philox(counter: Words, key: np.uint64) -> Words:
    """Four 32-bit words, each held in 64 bits so that the loop over counters vectorises."""
    a, b, c, d = counter
    low_key, high_key = key & _LOW, key >> _HALF
    for _ in range(10):
        first, second = np.uint64(0xD2511F53) * a, np.uint64(0xCD9E8D57) * c
        a, b = (second >> _HALF ^ b ^ low_key) & _LOW, second & _LOW
        c, d = (first >> _HALF ^ d ^ high_key) & _LOW, first & _LOW
        low_key, high_key = low_key + np.uint64(0x9E3779B9), high_key + np.uint64(0xBB67AE85)
    return a, b, c, d


@inlined
def _stream(point: int, frame: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The last three words of the counter. The first numbers the blocks of a frame."""
    middle = np.uint64(frame >> 32 | point << 16)
    return np.uint64(frame) & _LOW, middle & _LOW, np.uint64(point >> 16) & _LOW


@kernel
def fill_random(words: Array, seed: np.uint64, point: int, frame: int) -> None:
    """Fill a uint32 array, whose length is a multiple of 4, with the stream of one frame."""
    size = len(words) // 4
    first, second, third, fourth = words[:size], words[size:], words[2 * size :], words[3 * size :]
    b, c, d = _stream(point, frame)
    for i in range(size):
        first[i], second[i], third[i], fourth[i] = philox((np.uint64(i) & _LOW, b, c, d), seed)


@inlined
def spare_uniform(seed: np.uint64, point: int, frame: int, cell: int) -> float:
    """A further number in (0, 1] for one cell, from a block that `fill_random` never reaches."""
    b, c, d = _stream(point, frame)
    high, low, _, _ = philox((np.uint64(_FIRST_SPARE + cell), b, c, d), seed)
    return (float(high) + (float(low) + 1) * 2.0**-32) * 2.0**-32


f32 = np.float32

LN2 = f32(math.log(2))
_ONE = f32(1)


def _series(coefficients: list[float]) -> tuple[f32, ...]:
    return tuple(f32(c) for c in reversed(coefficients))


EXP_SERIES = _series([1 / math.factorial(k) for k in range(8)])
ATANH_SERIES = _series([1 / (2 * k + 1) for k in range(5)])
_SIN = _series([(-1) ** k / math.factorial(2 * k + 1) for k in range(7)])
_COS = _series([(-1) ** k / math.factorial(2 * k) for k in range(7)])


@inlined
def _horner(series: tuple[f32, ...], x: f32) -> f32:
    total = series[0]
    for k in range(1, len(series)):
        total = total * x + series[k]
    return total


@inlined
def exp(x: f32) -> f32:
    """e^x for |x| < 87."""
    twos = np.rint(x * f32(1 / LN2))
    power = np.int32((np.int32(twos) + 127) << 23).view(f32)
    return f32(power * _horner(EXP_SERIES, x - twos * LN2))


@inlined
def log(x: Any) -> f32:
    """ln x, for a normal x > 0. Python may call it on an array."""
    bits = f32(x).view(np.int32)
    twos = np.int32((bits - 0x3F3504F3) >> 23)  # leaves a mantissa from √½ to √2
    mantissa = np.int32(bits - (twos << 23)).view(f32)
    s = (mantissa - _ONE) / (mantissa + _ONE)
    return f32(f32(twos) * LN2 + f32(2) * s * _horner(ATANH_SERIES, s * s))


@kernel
def fill_normal(normals: Array, words: Array) -> None:
    """Box and Muller's transform, of one uint32 word for each of an even number of variates.

    The radius takes 39 bits and the angle 25, so the tails reach 7.4 standard deviations.
    """
    half = len(words) // 2
    angles, sines = words[half:], normals[half:]
    for i in range(half):
        rest = np.int32(angles[i])
        fraction = (f32(np.int32(rest & 127)) + f32(0.5)) * f32(2**-7)
        uniform = (f32(words[i]) + fraction) * f32(2**-32)
        radius = np.sqrt(f32(-2) * log(uniform))
        angle = (f32(np.int32(rest >> 8)) + f32(0.5)) * f32(math.pi * 2**-24)
        normals[i] = (radius if rest & 128 else -radius) * _horner(_COS, angle * angle)
        sines[i] = radius * angle * _horner(_SIN, angle * angle)
