"""Error patterns as rows of an array, and their orbits.

An entry of a pattern is a column with its wrong value, packed into one integer. The orbit of a
pattern is all its multiples in the field, under the shifts of `Symmetry.of_decoding`.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.census.symmetry import Shifts, Symmetry
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.runtime.jit import compiled, inlined

VALUE_BITS, VALUE_MASK = 8, 255

PatternClass = tuple[int, int]
"""The number a of wrong symbols, and the number b of checks that they leave unsatisfied."""

Patterns = dict[PatternClass, Array]


@dataclass(frozen=True)
class Family:
    """A pattern from each orbit that was found of one class, and their share of all its orbits."""

    patterns: Array
    found: float


class Orbits(NamedTuple):
    """A symmetry as the kernels take it: its shifts, and the tables of the field."""

    shifts: Shifts
    products: Array
    inverses: Array

    @classmethod
    def of(cls, symmetry: Symmetry) -> Self:
        return cls(symmetry.shifts, symmetry.code.gf.products, symmetry.code.gf.inverses)


def packed(columns: ArrayLike, values: ArrayLike) -> Array:
    return np.asarray(np.left_shift(columns, VALUE_BITS) | np.asarray(values), np.int32)


def columns_of(patterns: ArrayLike) -> Array:
    return np.asarray(patterns, np.int32) >> VALUE_BITS


def values_of(patterns: ArrayLike) -> Array:
    return np.asarray(patterns, np.int32) & VALUE_MASK


def avoid_shortened(code: Code, columns: Array) -> Array:
    """A mask of the rows of columns that can all be wrong."""
    return np.asarray(~np.isin(columns, code.shortened).any(axis=1))


def images(symmetry: Symmetry, patterns: Array) -> Array:
    """The patterns under every shift. One with a short orbit comes more than once."""
    moved = packed(symmetry.shifted(columns_of(patterns)), values_of(patterns)[:, None])
    return moved.reshape(-1, patterns.shape[1])


def multiples(gf: Field, patterns: Array) -> Array:
    """Each pattern times every non-zero element of the field."""
    values = gf.products[np.arange(1, gf.q)[:, None], values_of(patterns)[:, None]]
    return packed(columns_of(patterns)[:, None], values).reshape(-1, patterns.shape[1])


def orbit_keys(symmetry: Symmetry, patterns: Array) -> Array:
    """For each pattern, a number that only the patterns of its orbit share."""
    return _orbit_keys(Orbits.of(symmetry), patterns)


def one_of_each_orbit(symmetry: Symmetry, patterns: Array) -> Array:
    """The first of each, in an order as good as random, so that any part is a fair sample."""
    # A key is the largest of several hashes, so its high bits tell something of the pattern.
    keys = orbit_keys(symmetry, patterns).byteswap()
    return np.asarray(patterns[np.unique(keys, return_index=True)[1]])


@inlined
def scramble(word: int | np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    x = np.uint64(word) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.uint64(x ^ x >> np.uint64(31))


@inlined
def orbit_key(orbits: Orbits, pattern: Array, a: int) -> np.uint64:
    """A hash of the first `a` entries, never 0, that is the same for their whole orbit."""
    shifts = orbits.shifts
    lowest, key = len(shifts.root), np.uint64(1)
    for i in range(a):
        lowest = min(lowest, shifts.root[pattern[i] >> VALUE_BITS])
    for anchor in range(a):
        first = pattern[anchor] >> VALUE_BITS
        if shifts.root[first] != lowest:
            continue
        scale, total = orbits.inverses[pattern[anchor] & VALUE_MASK], np.uint64(0)
        for i in range(a):
            column = pattern[i] >> VALUE_BITS
            phase = shifts.phase[column] - shifts.phase[first]
            copy = shifts.copy[column] - shifts.copy[first]
            phase, copy = phase + shifts.z * (phase < 0), copy + shifts.copies * (copy < 0)
            value = orbits.products[scale, pattern[i] & VALUE_MASK]
            total += scramble(copy << 32 | shifts.root[column] + phase << VALUE_BITS | value)
        key = max(key, total)
    return key


@compiled
def _orbit_keys(orbits: Orbits, patterns: Array) -> Array:
    keys = np.zeros(len(patterns), np.uint64)
    for at in range(len(patterns)):
        keys[at] = orbit_key(orbits, patterns[at], patterns.shape[1])
    return keys
