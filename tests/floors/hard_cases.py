"""Codes with a weak spot, and a lower bound on their error rate that owes nothing to `floor`.

A search that ranks patterns by their unsatisfied checks is apt to miss each of these spots.
"""

from itertools import combinations
from math import comb, log10
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.stats import beta, binom, norm

import mdcodes as mc
from mdcodes.channels.base import Channel
from mdcodes.codes.circulants import with_random_weights
from tests.floors.enumeration import enumerated_fer

DECODERS = [
    mc.Decoder(),
    mc.Decoder("min-sum", "layered", scale=0.75, iterations=20),
    mc.Decoder("min-sum", "layered", scale=0.75, iterations=20, bits=5),
    mc.Decoder("min-sum", "layered", offset=1, iterations=15, bits=4),
]
RISK = 1e-4  # that one count of planted frames overstates their failures


class HardCase(NamedTuple):
    name: str
    code: mc.Code
    channel: Channel
    decoder: mc.Decoder
    bound: float


class Builder:
    """A code of circulants of size z, as the rows of the first column of each block."""

    def __init__(self, rng, m, z):
        self.rng, self.m, self.z, self.columns, self.pairs = rng, m, z, [], set()
        self.load = np.zeros(m // z)

    def _pairs(self, rows):
        z = self.z
        return {(i // z, j // z, (j - i) % z) for i, j in combinations(sorted(rows), 2)}

    def add_ordinary(self, weights):
        """With no 4-cycle, as far as a few tries can avoid one."""
        for weight in weights:
            for attempt in range(200):
                order = np.argsort(self.load + (1 + attempt) * self.rng.random(len(self.load)))
                rows = order[:weight] * self.z + self.rng.integers(self.z, size=weight)
                if not self._pairs(rows.tolist()) & self.pairs:
                    break
            self.pairs |= self._pairs(rows.tolist())
            self.load[rows // self.z] += 1
            self.columns.append(rows.tolist())

    def add_set(self, a, edges, weight):
        """Columns that share a check for each of the `edges`, and otherwise none."""
        checks = [[e for e, ends in enumerate(edges) if v in ends] for v in range(a)]
        spare = iter(range(len(edges), a * weight))
        checks = [own + [next(spare) for _ in range(weight - len(own))] for own in checks]
        rows, first = self.rng.choice(self.m, a * weight, replace=False), len(self.columns)
        self.columns += [rows[own].tolist() for own in checks]
        return (first + np.arange(a)) * self.z + np.arange(self.z)[:, None]

    def code(self):
        z, shifts = self.z, np.arange(self.z)
        entries = [(i, j) for j, rows in enumerate(self.columns) for i in rows]
        rows = np.concatenate([i - i % z + (i + shifts) % z for i, _ in entries])
        columns = np.concatenate([j * z + shifts for _, j in entries])
        n, structure = len(self.columns) * z, mc.Structure(z=z)
        return mc.Code(self.m, n, rows, columns, np.ones_like(rows), structure=structure)


def ordinary(rng, longest):
    """A good code of rate 1/2 to 4/5, regular or not, with circulants or without."""
    n = int(rng.choice([each for each in (512, 1024, 2048, 4096) if each <= longest] or [longest]))
    z = int(rng.choice([1, 16, 32][: 2 + (n > 1024)])) if n > 512 else 1
    blocks, weights = n // z, [(4,), (4, 5), (3, 4, 4, 6)][rng.integers(3)]
    builder = Builder(rng, max(8, blocks // int(rng.integers(2, 6 if n > 1024 else 4))) * z, z)
    builder.add_ordinary(rng.choice(weights, blocks))
    return builder


def bipartite(left, right, degree):
    """A graph with no triangle, so that none of its small parts stands out."""
    return [(u, left + (u + k) % right) for u in range(left) for k in range(degree)]


def word_error(channel, weight):
    """That of the best choice between two words, which differ in this many bits."""
    if isinstance(channel, mc.BEC):
        return channel.erasure**weight / 2
    if isinstance(channel, mc.AWGN):
        return norm.sf(np.sqrt(2 * weight * 10 ** (channel.esn0_db / 10)))
    p = channel.crossover
    return (
        binom.sf(weight // 2, weight, p) + (weight % 2 == 0) * binom.pmf(weight // 2, weight, p) / 2
    )


def channel_for(rng, weight):
    """One on which a word of this weight is seldom mistaken, and the code is past its waterfall."""
    rate, kind = 10 ** -(weight + rng.uniform(2, 6)), rng.integers(3)
    if kind == 0:
        return mc.AWGN(esn0_db=round(10 * log10(norm.isf(rate) ** 2 / 2 / weight), 1))
    if kind == 1:
        half = (weight + 1) // 2
        return mc.BSC(float(f"{(rate / comb(weight, half)) ** (1 / half):.1g}"))
    return mc.BEC(float(f"{rate ** (1 / weight):.1g}"))


def planted_rate(code, sets, p, decoder, rng, frames=400):
    """On the BSC: the rate of the failures with errors on half of one of `sets` or more.

    Gives the estimate, and a lower bound. A frame with k errors on one set, and ordinary noise
    elsewhere, counts over the number of sets that have so many, so that none counts twice.
    """
    (count, a), rates = sets.shape, np.zeros(2)
    least, size = a // 2, np.float32(np.log((1 - p) / p))
    for k in range(least, a + 1):
        flips, own = rng.random((frames, code.n)) < p, sets[rng.integers(count, size=frames)]
        flips[np.arange(frames)[:, None], own] = rng.random((frames, a)).argsort(axis=1) < k
        words = mc.decode(code, llr=np.where(flips, -size, size), decoder=decoder).words
        errors = flips[words.any(axis=1)][:, sets].sum(axis=2)
        # A frame is credited to the sets on which it has most errors.
        failures = ((errors.max(axis=1, initial=0) == k) / (errors >= k).sum(axis=1)).sum()
        fewest = beta.ppf(RISK, failures, frames - failures + 1) if failures else 0
        rates += count * binom.pmf(k, a, p) * np.array([failures / frames, fewest])
    return rates


def planted_word(rng, longest):
    builder, half = ordinary(rng, longest), int(rng.integers(4, 7))
    weight = int(rng.integers(4, half + 1))
    sets = builder.add_set(2 * half, bipartite(half, half, weight), weight)
    code, channel = builder.code(), channel_for(rng, 2 * half)
    bound = -np.expm1(len(sets) * np.log1p(-word_error(channel, 2 * half)))  # they are disjoint
    name = f"a word on {2 * half} columns of weight {weight}"
    return HardCase(name, code, channel, DECODERS[rng.integers(4)], bound)


def planted_word_over_gf4(rng, longest):
    """Its columns have equal weights, so it holds for any value. One of them has a single bit."""
    builder = ordinary(rng, min(longest, 1024))
    sets, binary = builder.add_set(8, bipartite(4, 4, 4), 4), builder.code()
    values = np.where(np.isin(binary.columns, sets), 1, with_random_weights(binary, 4, 0).values)
    H = scipy.sparse.coo_array((values, (binary.rows, binary.columns)), (binary.m, binary.n))
    channel = mc.AWGN(esn0_db=round(rng.uniform(4, 5.5), 1))
    bound = -np.expm1(len(sets) * np.log1p(-word_error(channel, 8)))
    return HardCase(
        "a word of weight 8 over GF(4)", mc.from_matrix(H, 4), channel, DECODERS[0], bound
    )


def planted_set(rng, longest):
    builder, (left, right, degree) = ordinary(rng, longest), SHAPES[rng.integers(len(SHAPES))]
    edges, weight = bipartite(left, right, degree), max(4, degree)
    edges = edges[: len(edges) - int(rng.integers(2) if left < right else rng.integers(1, 3))]
    sets = builder.add_set(a := left + right, edges, weight)
    code, decoder = builder.code(), DECODERS[rng.integers(4)]
    p = float(f"{10 ** -rng.uniform(2.5, 3.3):.1g}")
    bound = planted_rate(code, sets, p, decoder, rng)[1]
    name = f"a ({a}, {a * weight - 2 * len(edges)}) set of weight {weight}"
    return HardCase(name, code, mc.BSC(p), decoder, bound)


SHAPES = [(3, 4, 4), (4, 4, 4), (4, 5, 5), (5, 5, 4), (5, 5, 5), (6, 6, 4)]


def block_sum(rng, longest):
    """A small dense code beside a long one, whose harmless patterns have a lower b."""
    small = Builder(rng, int(rng.integers(18, 25)), 1)
    small.add_ordinary(rng.integers(5, 7, int(rng.integers(30, 37))))
    weak, decoder = small.code(), DECODERS[rng.integers(4)]
    blocks = [each.to_scipy() for each in (ordinary(rng, longest).code(), weak)]
    p = float(f"{10 ** -rng.uniform(4, 5.5):.1g}")
    code, bound = (
        mc.from_matrix(scipy.sparse.block_diag(blocks)),
        enumerated_fer(weak, p, 4, decoder),
    )
    return HardCase(f"a block of {weak.n} bits", code, mc.BSC(p), decoder, bound[0])


def window(rng, longest):
    """A window decides its first replica without the later checks. The code has no 4-cycle."""
    gamma, kappa, z, W = WINDOWS[rng.integers(len(WINDOWS))]
    L, (i, j) = min(8, max(W + 1, longest // (kappa * z))), np.indices((gamma, kappa))
    powers = np.outer(rng.permutation(z)[:gamma], rng.permutation(z)[:kappa]) % z
    code = mc.Blueprint((i + j) % 2, powers, z=z, L=L).code()
    weight = lightest_word_through(
        code.to_numpy()[: W * gamma * z, : W * kappa * z], kappa * z, rng
    )
    channel, decoder = channel_for(rng, weight), mc.Decoder(window=W)
    bound = word_error(channel, weight)
    return HardCase(f"a window's word of weight {weight}", code, channel, decoder, bound)


WINDOWS = [(4, 6, 7, 2), (4, 8, 13, 2), (4, 10, 11, 2), (5, 10, 17, 2)]


def lightest_word_through(H, first, rng, tries=60):
    """The least weight met, among the words that hold one of the `first` columns (Prange, 1962)."""
    columns, least = [int("".join(map(str, column)), 2) for column in H.T], H.shape[1]
    for _ in range(tries):
        basis = {}
        for j in rng.permutation(len(columns)).tolist():
            rest, word = columns[j], 1 << j
            while rest and (top := rest.bit_length()) in basis:
                rest, word = rest ^ basis[top][0], word ^ basis[top][1]
            if rest:
                basis[top] = rest, word
            elif word % (1 << first):
                least = min(least, word.bit_count())
    return least


KINDS = [planted_word, planted_set, block_sum, window, planted_set, planted_word_over_gf4]


def hard_case(number, longest=4096):
    """The kinds take turns. A draw with no bound, as the decoder copes with it, is made again."""
    rng = np.random.default_rng(number)
    while not (case := KINDS[number % len(KINDS)](rng, longest)).bound:
        pass
    return case
