"""Sum-product over GF(q), or on LLRs that are not the true ones, with populations of messages.

A step pairs the members of two populations, block by block, in a random order and at a random
shift. A shift alone would now and then pair every member with itself, and so cancel all its errors.

Columns hold probabilities, and rows their Walsh transforms, so that both multiply. The edge weights
are taken to be random. A message then has the same law when multiplied by any weight, so it is
enough to multiply the reads.
"""

import math

import numpy as np

from mdcodes.channels.cell_table import CellTable
from mdcodes.channels.law import Law, cell_table
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.runtime.jit import inlined, kernel
from mdcodes.thresholds.engines.base import Engine
from mdcodes.thresholds.program import (
    ANSWER,
    FIRST_READ,
    JUDGE,
    MIX,
    PARITY,
    SEND,
    Program,
    Steps,
)
from mdcodes.thresholds.reads import Parts

BLOCK = 64
_LEAST = np.float32(2.0**-25)  # the saturation of our decoder
_LEAST_PRODUCT = np.float32(1e-18)  # so that no product is subnormal, and slow


class Sampled(Engine):
    """A density is [value, member], and value 0 is the one that was sent."""

    method = "sampled density evolution"

    def __init__(self, program: Program, q: int, members: int, rng: np.random.Generator) -> None:
        self.program, self._field, self._rng = program, Field(q), rng
        members += -members % BLOCK
        self.densities = np.ones((program.densities, q, members), np.float32)
        self._luck = rng.random(members, np.float32)

    def run(self, iterations: int) -> Array:
        steps, (_, q, members) = self.program.steps, self.densities.shape
        shifts = self._rng.integers(0, BLOCK, (iterations, len(steps.kind), 1))
        partners = self._rng.permuted(np.arange(0, members, BLOCK) + shifts, axis=2)
        errors, scratch = np.zeros(iterations), np.zeros((2 * q + 1, members), np.float32)
        self._iterate(partners, scratch, errors)
        return errors

    def _iterate(self, partners: Array, scratch: Array, errors: Array) -> None:
        _run(self.program.steps, self.densities, partners, self._luck, scratch, errors)

    def _as_density(self, likelihoods: Array, is_known: Array) -> Array:
        """From ``[value, member]``, and a mask of the members that are shortened."""
        return np.asarray(np.maximum(likelihoods, _LEAST_PRODUCT))

    def density_of(self, law: Law | None, members: int = 0) -> Array:
        """Each outcome comes as nearly as it can in its true share, which lowers the noise."""
        rng, p = self._rng, self._field.p
        if law is None:
            return np.ones((2**p, members))
        cells = cell_table(law)
        # A symbol may begin at any place of a cell that the symbols before it can reach.
        places = np.arange(0, cells.bits, math.gcd(p, cells.bits)).tolist()
        counts = np.diff(np.linspace(0, members, len(places) + 1).astype(int)).tolist()
        likelihoods = np.vstack(
            [self._symbols(cells, *own) for own in zip(places, counts, strict=True)]
        )
        weighted = self._field.products[rng.integers(1, 2**p, members)]
        likelihoods = np.take_along_axis(likelihoods, weighted, axis=1)
        return np.asarray((likelihoods / likelihoods.sum(axis=1, keepdims=True)).T)

    def _symbols(self, cells: CellTable, place: int, members: int) -> Array:
        """``[member, value]``, for symbols whose lowest bit lies at this place of a cell."""
        rng, likelihoods, missing = self._rng, np.ones((members, 1)), self._field.p
        while missing:
            luck = (rng.permutation(members) + rng.random(members)) / max(members, 1)
            outcomes = np.searchsorted(cells.chances[0].cumsum()[:-1], luck, side="right")
            width = min(missing, cells.bits - place)
            shape = members, 2 ** (cells.bits - place - width), 2**width, 2**place
            own = cells.believed[outcomes].reshape(shape).sum(axis=(1, 3))
            wider = own[:, :, None] * likelihoods[:, None, :]
            likelihoods = wider.reshape(members, wider.shape[1] * wider.shape[2])
            place, missing = 0, missing - width
        return likelihoods

    def set_channel(self, parts: Parts) -> None:
        self.is_monotone = all(law is None or law.is_matched for law in parts)
        members, rng = self.densities.shape[2], self._rng
        for at, shares in enumerate(self.program.reads, FIRST_READ):
            counts = np.diff(np.r_[0, np.rint(np.cumsum(shares) * members)]).astype(int)
            own = zip([*parts, None], counts[:-1], strict=True)
            known = np.tile(np.eye(self._field.q, 1), counts[-1])
            reads = np.hstack(
                [*(self.density_of(law, count) for law, count in own if count), known]
            )
            order = rng.permutation(members)
            self.densities[at] = self._as_density(reads[:, order], order >= members - counts[-1])


@kernel
def _run(
    steps: Steps, densities: Array, partners: Array, luck: Array, scratch: Array, errors: Array
) -> None:
    q = densities.shape[1]
    total = scratch[q]
    for iteration in range(len(errors)):
        for at in range(len(steps.kind)):
            kind, weight, firsts = steps.kind[at], steps.weight[at], partners[iteration, at]
            a, b = densities[steps.a[at]], densities[steps.b[at]]
            to = scratch[:q] if kind == JUDGE else densities[steps.to[at]]
            if kind == MIX:
                mix(b, firsts, luck, weight, to)
                continue
            for x in range(q):
                _multiply(a[x], b[x], firsts, to[x])
            if kind == ANSWER:
                _transform(to)
                _scale(to, total, _LEAST * q, False)
            elif kind != PARITY:
                _scale(to, total, _LEAST_PRODUCT, True)
            if kind == SEND:
                _transform(to)
            elif kind == JUDGE:
                errors[iteration] += weight * _mean_doubt(to[0])


@inlined
def mix(other: Array, firsts: Array, luck: Array, share: float, to: Array) -> None:
    """This share of the members give way to those of the other density."""
    for i in range(len(luck)):
        if luck[(firsts[i // BLOCK] + i % BLOCK) % len(luck)] < share:
            for x in range(len(to)):
                to[x, i] = other[x, i]


@inlined
def _multiply(a: Array, b: Array, firsts: Array, to: Array) -> None:
    """Each block of a meets the members of b from its first on, round the end."""
    members = np.uint64(len(b))
    for block in range(len(firsts)):
        own, other = np.uint64(block * BLOCK), np.uint64(firsts[block])
        if other + np.uint64(BLOCK) <= members:
            for i in range(np.uint64(BLOCK)):
                to[own + i] = _product(a[own + i], b[other + i])
        else:
            for i in range(np.uint64(BLOCK)):
                to[own + i] = _product(a[own + i], b[(other + i) % members])


@inlined
def _product(a: np.float32, b: np.float32) -> np.float32:
    return a * b if abs(a * b) > _LEAST_PRODUCT * _LEAST_PRODUCT else np.float32(0)


@inlined
def _scale(density: Array, total: Array, least: np.float32, normalise: bool) -> None:
    for i in range(len(total)):
        total[i] = _LEAST_PRODUCT * _LEAST_PRODUCT if normalise else np.float32(1)
    for x in range(len(density) if normalise else 0):
        row = density[x]
        for i in range(len(total)):
            total[i] += row[i]
    for i in range(len(total) if normalise else 0):
        total[i] = np.float32(1) / total[i]
    for x in range(len(density)):
        row = density[x]
        for i in range(len(total)):
            row[i] = max(row[i] * total[i], np.float32(least))


@inlined
def _transform(density: Array) -> None:
    half = 1
    while half < len(density):
        for x in range(len(density)):
            if not x & half:
                low, high = density[x], density[x + half]
                for i in range(len(low)):
                    low[i], high[i] = low[i] + high[i], low[i] - high[i]
        half *= 2


@inlined
def _mean_doubt(right: Array) -> float:
    """Whole numbers can be added in any order, and so in vectors."""
    total = np.int64(0)
    for i in range(len(right)):
        total += np.int32((np.float32(1) - right[i]) * np.float32(2**20))
    return float(total / 2**20 / len(right))
