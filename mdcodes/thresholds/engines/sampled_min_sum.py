"""Min-sum over GF(q), with populations of costs. They are paired and weighted as in `sampled`.

The costs of an integer decoder are held in floats too, in which its arithmetic is exact.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.common import Array
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.reference import read_costs
from mdcodes.decoding.rules.base import SCALE_UNIT
from mdcodes.decoding.rules.min_sum import FixedPoint
from mdcodes.runtime.jit import inlined, kernel
from mdcodes.thresholds.engines.sampled import BLOCK, Sampled, mix
from mdcodes.thresholds.program import ANSWER, CERTAIN, JUDGE, MIX, PARITY, SEND, Program, Steps
from mdcodes.thresholds.reads import Parts

KNOWN = np.float32(2**22)  # the cost of a wrong value of a shortened column, past any sum
LARGEST_FLOAT = 1000.0


class Shrinking(NamedTuple):
    """A row answers the cost k with `scale` · min(k, `largest`) + `bias`, from 0 to `clip`."""

    largest: np.float32
    scale: np.float32
    bias: np.float32
    clip: np.float32
    rounds_down: bool


class SampledMinSum(Sampled):
    def __init__(
        self, program: Program, q: int, members: int, rng: np.random.Generator, decoder: Decoder
    ) -> None:
        super().__init__(program, q, members, rng)
        numbers = LARGEST_FLOAT, decoder.scale, -decoder.offset, decoder.saturation
        if decoder.bits:
            rule = FixedPoint.of(decoder, q)
            numbers = rule.largest, rule.scale / SCALE_UNIT, rule.bias / SCALE_UNIT, rule.largest
        self._shrinking = Shrinking._make([*map(np.float32, numbers), bool(decoder.bits)])
        self._decoder, self.densities[:] = decoder, 0
        self.densities[CERTAIN, 1:] = self._shrinking.largest

    def set_channel(self, parts: Parts) -> None:
        super().set_channel(parts)
        self.is_monotone = False

    def _iterate(self, partners: Array, scratch: Array, errors: Array) -> None:
        steps = self.program.steps
        _run(steps, self._shrinking, self.densities, partners, self._luck, scratch, errors)

    def _as_density(self, likelihoods: Array, is_known: Array) -> Array:
        costs = read_costs(likelihoods.T, self._decoder).T
        costs[1:, is_known] = KNOWN
        return np.asarray(costs)


@kernel
def _run(
    steps: Steps,
    rule: Shrinking,
    densities: Array,
    partners: Array,
    luck: Array,
    scratch: Array,
    errors: Array,
) -> None:
    q = densities.shape[1]
    paired, least = scratch[q : 2 * q], scratch[2 * q]
    for iteration in range(len(errors)):
        for at in range(len(steps.kind)):
            kind, weight, firsts = steps.kind[at], steps.weight[at], partners[iteration, at]
            a, b = densities[steps.a[at]], densities[steps.b[at]]
            to = scratch[:q] if kind == JUDGE else densities[steps.to[at]]
            if kind == MIX:
                mix(b, firsts, luck, weight, to)
                continue
            for x in range(q):
                _pair(b[x], firsts, paired[x])
            for y in range(q):
                _add(a[0 if kind in (PARITY, ANSWER) else y], paired[y], to[y])
                for x in range(1, q if kind in (PARITY, ANSWER) else 0):
                    _lower(a[x], paired[x ^ y], to[y])
                if kind == ANSWER:
                    _shrink(rule, to[y])
            if kind == SEND:
                _find_least(to, least)
                for x in range(q):
                    _subtract(least, to[x])
            elif kind == JUDGE:
                _find_least(to[1:], least)
                errors[iteration] += weight * _share_not_below(to[0], least)


@inlined
def _pair(b: Array, firsts: Array, paired: Array) -> None:
    """Each block gets the members of b from its first on, round the end."""
    members = np.uint64(len(b))
    for block in range(len(firsts)):
        own, other = np.uint64(block * BLOCK), np.uint64(firsts[block])
        if other + np.uint64(BLOCK) <= members:
            for i in range(np.uint64(BLOCK)):
                paired[own + i] = b[other + i]
        else:
            for i in range(np.uint64(BLOCK)):
                paired[own + i] = b[(other + i) % members]


@inlined
def _add(a: Array, b: Array, to: Array) -> None:
    for i in range(len(to)):
        to[i] = a[i] + b[i]


@inlined
def _lower(a: Array, b: Array, to: Array) -> None:
    for i in range(len(to)):
        to[i] = min(to[i], a[i] + b[i])


@inlined
def _subtract(least: Array, costs: Array) -> None:
    for i in range(len(costs)):
        costs[i] -= least[i]


@inlined
def _shrink(rule: Shrinking, costs: Array) -> None:
    for i in range(len(costs)):
        cost = max(min(costs[i], rule.largest) * rule.scale + rule.bias, np.float32(0))
        costs[i] = min(np.floor(cost) if rule.rounds_down else cost, rule.clip)


@inlined
def _find_least(density: Array, least: Array) -> None:
    for i in range(len(least)):
        least[i] = np.inf
    for x in range(len(density)):
        costs = density[x]
        for i in range(len(least)):
            least[i] = min(least[i], costs[i])


@inlined
def _share_not_below(right: Array, others: Array) -> float:
    """A tie counts as an error, as it does in a simulation."""
    count = 0
    for i in range(len(right)):
        count += right[i] >= others[i]
    return count / len(right)
