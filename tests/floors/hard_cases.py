"""Codes with a weak spot, and a lower bound on their error rate that owes nothing to `floor`.

A search that ranks patterns by their unsatisfied checks is apt to miss each of these spots.
"""

from itertools import combinations
from math import comb, log10
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.stats import norm

import mdcodes as mc
from mdcodes.channels.base import Channel
from mdcodes.codes.circulants import with_random_weights
from tests.floors.enumeration import enumerated_fer
from tests.floors.planted_rates import planted_rate

DECODERS = [
    mc.Decoder(),
    mc.Decoder("min-sum", "layered", scale=0.75, iterations=20),
    mc.Decoder("min-sum", "layered", scale=0.75, iterations=20, bits=5),
    mc.Decoder("min-sum", "layered", offset=1, iterations=15, bits=4),
]
FRAMES = 2000  # of one stratum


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
        columns, first = [[] for _ in range(a)], len(self.columns)
        for check in range(max(map(max, checks)) + 1):
            ends = [rows for rows, own in zip(columns, checks, strict=True) if check in own]
            self._add_check(ends, taken={row for rows in columns for row in rows})
        self.columns += columns
        return (first + np.arange(a)) * self.z + np.arange(self.z)[:, None]

    def _add_check(self, columns, taken):
        """In a row that makes no 4-cycle, as that would give smaller sets than the planted one."""
        others = [row for rows in columns for row in rows]
        for row in self.rng.permutation(np.setdiff1d(range(self.m), list(taken))).tolist():
            pairs = {pair for other in others for pair in self._pairs([other, row])}
            apart = all(other // self.z != row // self.z for other in others)
            if apart and len(pairs - self.pairs) == len(others):
                break
        self.pairs |= pairs
        for rows in columns:
            rows.append(row)

    def code(self):
        z, shifts = self.z, np.arange(self.z)
        entries = [(i, j) for j, rows in enumerate(self.columns) for i in rows]
        rows = np.concatenate([i - i % z + (i + shifts) % z for i, _ in entries])
        columns = np.concatenate([j * z + shifts for _, j in entries])
        n, structure = len(self.columns) * z, mc.Structure(z=z)
        return mc.Code(self.m, n, rows, columns, np.ones_like(rows), structure=structure)


def ordinary(rng, longest):
    """A good code, with circulants or without: of rate 1/2 to 3/4, or 1/2 if it has weight 3."""
    n = int(rng.choice([each for each in (512, 1024, 2048, 4096) if each <= longest] or [longest]))
    z = int(rng.choice([1, 16, 32][: 2 + (n > 1024)])) if n > 512 else 1
    blocks, weights = n // z, [(4,), (4, 5), (3, 4, 4, 6)][rng.integers(3)]
    columns_per_row = 2 if 3 in weights else int(rng.integers(2, 5 if n > 1024 else 4))
    builder = Builder(rng, blocks // columns_per_row * z, z)
    builder.add_ordinary(rng.choice(weights, blocks))
    return builder


def bipartite(left, right, degree):
    """A graph with no triangle, so that none of its small parts stands out."""
    return [(u, left + (u + k) % right) for u in range(left) for k in range(degree)]


def channel_for(rng, weight, kinds):
    """One on which a word of this weight is seldom mistaken, and the code is past its waterfall."""
    rate, kind = 10 ** -(weight + rng.uniform(2, 6)), kinds[rng.integers(len(kinds))]
    if kind is mc.AWGN:
        return mc.AWGN(esn0_db=round(10 * log10(norm.isf(rate) ** 2 / 2 / weight), 1))
    if kind is mc.BSC:
        half = (weight + 1) // 2
        return mc.BSC(float(f"{(rate / comb(weight, half)) ** (1 / half):.1g}"))
    return mc.BEC(float(f"{rate ** (1 / weight):.1g}"))


def planted(name, code, sets, channel, decoder, rng):
    bound = planted_rate(code, sets, channel, decoder, rng, FRAMES)[1]
    return HardCase(name, code, channel, decoder, bound)


def planted_word(rng, longest):
    builder, half = ordinary(rng, longest), int(rng.integers(4, 7))
    weight = int(rng.integers(4, half + 1))
    sets = builder.add_set(2 * half, bipartite(half, half, weight), weight)
    channel = channel_for(rng, 2 * half, [mc.AWGN, mc.BSC, mc.BEC])
    name = f"a word on {2 * half} columns of weight {weight}"
    return planted(name, builder.code(), sets, channel, DECODERS[rng.integers(4)], rng)


def planted_word_over_gf4(rng, longest):
    """Its columns have equal weights, so it holds for any value. Two of them have a single bit."""
    builder = ordinary(rng, min(longest, 1024))
    sets, binary = builder.add_set(8, bipartite(4, 4, 4), 4), builder.code()
    values = np.where(np.isin(binary.columns, sets), 1, with_random_weights(binary, 4, 0).values)
    H = scipy.sparse.coo_array((values, (binary.rows, binary.columns)), (binary.m, binary.n))
    code, bits = mc.from_matrix(H, 4), np.concatenate([2 * sets, 2 * sets + 1])
    channel = mc.AWGN(esn0_db=round(rng.uniform(4, 5.5), 1))
    return planted("a word of weight 8 over GF(4)", code, bits, channel, DECODERS[0], rng)


def planted_set(rng, longest):
    """It has no bound unless about five errors make it fail. The ordinary code would lead."""
    builder, (left, right, degree) = ordinary(rng, longest), SHAPES[rng.integers(len(SHAPES))]
    edges, weight = bipartite(left, right, degree), max(4, degree)
    edges = edges[: len(edges) - int(rng.integers(2) if left < right else rng.integers(1, 3))]
    sets, p = builder.add_set(a := left + right, edges, weight), 10 ** -rng.uniform(2.5, 3.3)
    name = f"a ({a}, {a * weight - 2 * len(edges)}) set of weight {weight}"
    channel, decoder = mc.BSC(float(f"{p:.1g}")), DECODERS[rng.integers(4)]
    case = planted(name, builder.code(), sets, channel, decoder, rng)
    return case._replace(bound=case.bound * (case.bound > len(sets) * channel.crossover**5))


SHAPES = [(3, 4, 4), (4, 4, 4), (4, 5, 5), (5, 5, 4), (5, 5, 5), (6, 6, 4)]


def block_sum(rng, longest):
    """A small dense code beside a long one, whose harmless patterns have a lower b."""
    small = Builder(rng, int(rng.integers(18, 25)), 1)
    small.add_ordinary(rng.integers(5, 7, int(rng.integers(30, 37))))
    weak, decoder = small.code(), DECODERS[rng.integers(4)]
    blocks = [each.to_scipy() for each in (ordinary(rng, longest).code(), weak)]
    p = float(f"{10 ** -rng.uniform(4, 5.5):.1g}")
    code = mc.from_matrix(scipy.sparse.block_diag(blocks))
    bound = enumerated_fer(weak, p, 4, decoder)[0]
    return HardCase(f"a block of {weak.n} bits", code, mc.BSC(p), decoder, bound)


def window(rng, longest):
    """A window decides its first replica without the later checks. The code has no 4-cycle."""
    gamma, kappa, z, W = WINDOWS[rng.integers(len(WINDOWS))]
    L, (i, j) = min(8, max(W + 1, longest // (kappa * z))), np.indices((gamma, kappa))
    powers = np.outer(rng.permutation(z)[:gamma], rng.permutation(z)[:kappa]) % z
    code = mc.Blueprint((i + j) % 2, powers, z=z, L=L).code()
    words = lightest_words(code.to_numpy()[: W * gamma * z, : W * kappa * z], kappa * z, rng)
    shifts = [words - words % z + (words + shift) % z for shift in range(z)]
    places = [each + place * kappa * z for each in shifts for place in range(L - W)]
    sets = np.unique(np.sort(np.concatenate(places)), axis=0)
    channel = mc.BEC(float(f"{10 ** -rng.uniform(2, 3):.1g}"))
    name = f"a window's words of weight {sets.shape[1]}"
    return planted(name, code, sets, channel, mc.Decoder(window=W), rng)


WINDOWS = [(4, 6, 7, 2), (4, 8, 13, 2), (4, 10, 11, 2), (5, 10, 17, 2)]


def lightest_words(H, first, rng, tries=200):
    """Of those met that hold one of the `first` columns (Prange, 1962)."""
    columns, words = [int("".join(map(str, column)), 2) for column in H.T], set()
    for _ in range(tries):
        basis = {}
        for j in rng.permutation(len(columns)).tolist():
            rest, word = columns[j], 1 << j
            while rest and (top := rest.bit_length()) in basis:
                rest, word = rest ^ basis[top][0], word ^ basis[top][1]
            if rest:
                basis[top] = rest, word
            elif word % (1 << first):
                words.add(word)
    least = min(word.bit_count() for word in words)
    lightest = sorted(word for word in words if word.bit_count() == least)
    return np.array([[j for j in range(len(columns)) if word >> j & 1] for word in lightest])


KINDS = [planted_word, planted_set, block_sum, window, planted_set, planted_word_over_gf4]


def hard_case(number, longest=4096):
    """The kinds take turns. A draw with no bound, as the decoder copes with it, is made again."""
    rng = np.random.default_rng(number)
    while not (case := KINDS[number % len(KINDS)](rng, longest)).bound:
        pass
    return case
