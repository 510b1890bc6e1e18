"""Min-sum on densities over the integers. It is exact for the integer decoder.

A decoder in floats is run as one with fine steps, in which a value is shared between the two
nearest integers.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from mdcodes.channels.law import Law
from mdcodes.common import Array
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.reference import read_sizes
from mdcodes.decoding.rules.min_sum import RULE, answer_sizes
from mdcodes.runtime.jit import inlined, kernel
from mdcodes.thresholds.engines.base import Engine
from mdcodes.thresholds.program import (
    ANSWER,
    CERTAIN,
    JUDGE,
    MIX,
    PARITY,
    SEND,
    Program,
    Steps,
)
from mdcodes.thresholds.reads import bit_llrs, is_gaussian

FLOAT_STEPS, FLOAT_RANGE = 160, 32.0
_NEGLIGIBLE = 1e-40


class Arithmetic(NamedTuple):
    """A row hears sizes up to `largest`, and answers the size k with ``answers[k]`` on average."""

    largest: int
    answers: Array


class MinSum(Engine):
    """The value 0 lies in the middle of a density. Sums are held at its ends."""

    rule, is_monotone = RULE.name, False

    def __init__(self, program: Program, decoder: Decoder, heaviest: int) -> None:
        self.program, self._decoder = program, decoder
        if decoder.bits:
            answers = answer_sizes(decoder).astype(float)
            self.method, reach = "exact density evolution", (heaviest + 1) * (len(answers) - 1)
        else:
            self.method, reach = "density evolution", FLOAT_STEPS
            self._step = FLOAT_RANGE / FLOAT_STEPS
            sizes = decoder.scale * self._step * np.arange(reach + 1) - decoder.offset
            answers = sizes.clip(0, decoder.saturation) / self._step
        self._arithmetic, self._reach = Arithmetic(len(answers) - 1, answers), reach
        self.densities = np.zeros((program.densities, 2 * reach + 1))
        self.densities[:, reach] = 1
        self.densities[CERTAIN] = np.roll(self.densities[CERTAIN], len(answers) - 1)

    def run(self, iterations: int) -> Array:
        errors, scratch = np.zeros(iterations), np.zeros((3, self.densities.shape[1] + 1))
        _run(self.program.steps, self._arithmetic, self.densities, scratch, errors)
        return errors

    def known(self) -> Array:
        """So large that no answers bring it below the largest message."""
        return np.asarray(np.arange(2 * self._reach + 1) == 2 * self._reach, float)

    def density_of(self, law: Law | None) -> Array:
        decoder, largest, reach = self._decoder, self._arithmetic.largest, self._reach
        llrs, chances = (np.zeros(1), np.ones(1)) if law is None else bit_llrs(law)
        if not decoder.bits:
            place = (llrs / self._step).clip(-reach, reach) + reach
            below = np.minimum(place.astype(int), 2 * reach - 1)
            shares = chances * (below + 1 - place), chances * (place - below)
            return np.bincount(np.r_[below, below + 1], np.concatenate(shares), 2 * reach + 1)
        if law is not None and is_gaussian(law):
            edges = np.arange(0.5 - largest, largest) * decoder.saturation / largest
            sigma = law.sigmas[0]
            return np.pad(
                np.diff(np.r_[0, ndtr(edges * sigma / 2 - 1 / sigma), 1]), reach - largest
            )
        reads = np.sign(llrs).astype(int) * read_sizes(llrs, decoder.bits, decoder.saturation)
        return np.bincount(reads + reach, chances, 2 * reach + 1)


@kernel
def _run(steps: Steps, rule: Arithmetic, densities: Array, scratch: Array, errors: Array) -> None:
    zero, result = densities.shape[1] // 2, scratch[0, :-1]
    for iteration in range(len(errors)):
        for at in range(len(steps.kind)):
            kind, weight = steps.kind[at], steps.weight[at]
            a, b, to = densities[steps.a[at]], densities[steps.b[at]], densities[steps.to[at]]
            for k in range(len(result)):
                result[k] = a[k] + weight * (b[k] - a[k]) if kind == MIX else 0.0
            if kind in (PARITY, ANSWER):
                _least(rule, a, b, kind == ANSWER, result)
            elif kind != MIX:
                limit = 1 if kind == JUDGE else rule.largest if kind == SEND else zero
                _sum(a, b, limit, scratch[1], scratch[2], result)
            if kind == JUDGE:
                errors[iteration] += weight * (result[zero - 1] + result[zero] / 2)
                continue
            total = 0.0
            for k in range(len(result)):
                total += result[k]
            total = 1 / total  # or a rounding error in the total would grow at every step
            for k in range(len(result)):
                to[k] = result[k] * total if result[k] > _NEGLIGIBLE else 0.0


@inlined
def _sum(a: Array, b: Array, limit: int, below: Array, above: Array, result: Array) -> None:
    """The density of the sum, held within ±limit."""
    size, zero = len(b), len(b) // 2
    first, end = 0, size
    while not b[first]:
        first += 1
    while not b[end - 1]:
        end -= 1
    below[first], above[end] = 0.0, 0.0  # the chances of b before each place, and from it on
    for j in range(first, end):
        below[j + 1] = below[j] + b[j]
        above[first + end - 1 - j] = above[first + end - j] + b[first + end - 1 - j]
    for i in range(size):
        chance, shift = a[i], i - zero
        if not chance:
            continue
        low = min(max(zero - limit + 1 - shift, first), end)
        high = min(max(zero + limit - shift, first), end)
        result[zero - limit] += chance * below[low]
        result[zero + limit] += chance * above[high]
        source, target = b[low:high], result[max(low + shift, 0) :]
        for j in range(np.uint64(high - low)):
            target[j] += chance * source[j]


@inlined
def _least(rule: Arithmetic, a: Array, b: Array, answers: bool, result: Array) -> None:
    """The density of the product of the signs, times the lesser size or the answer to that."""
    zero = len(a) // 2
    a_plus = a_minus = b_plus = b_minus = 0.0  # the chances of larger sizes
    for size in range(rule.largest, 0, -1):
        right, wrong = a[zero + size], a[zero - size]
        b_plus, b_minus = b_plus + b[zero + size], b_minus + b[zero - size]
        plus = right * b_plus + wrong * b_minus + b[zero + size] * a_plus + b[zero - size] * a_minus
        minus = (
            right * b_minus + wrong * b_plus + b[zero + size] * a_minus + b[zero - size] * a_plus
        )
        a_plus, a_minus = a_plus + right, a_minus + wrong
        value = rule.answers[size] if answers else float(size)
        lower = min(int(value), rule.largest - 1)
        for step, share in ((lower, lower + 1 - value), (lower + 1, value - lower)):
            result[zero + step] += plus * share
            result[zero - step] += minus * share
    result[zero] += a[zero] + b[zero] * (a_plus + a_minus)
