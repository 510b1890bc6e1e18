"""Circulant-based OD codes, constructed from a seed."""

from collections.abc import Sequence

import numpy as np

from mdcodes.codes.blueprint import ZERO_BLOCK, Blueprint
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import MAX_SIDE, Code, Structure, check_size
from mdcodes.codes.field import Field
from mdcodes.codes.overlap import coupled_copies, optimal_overlap
from mdcodes.codes.powers import base_cycles, fours_of, optimise_powers
from mdcodes.common import Array, Progress, generator, no_progress
from mdtheory.errors import whole

MAX_BLOCK_SIDE = 1000
MAX_MEMORY = 100


def check_sc_sizes(gamma: int, kappa: int, z: int, memory: int, L: int) -> None:
    whole("gamma", gamma, 2, MAX_BLOCK_SIDE)
    whole("kappa", kappa, 2, MAX_BLOCK_SIDE)
    whole("the memory", memory, 0, MAX_MEMORY)
    whole("the coupling length L", L, 1, MAX_SIDE)
    whole("the circulant size z", z, 1, MAX_SIDE)
    check_size((L + memory) * gamma * z, L * kappa * z, L * gamma * kappa * z)


def oo_cpo_code(
    gamma: int,
    kappa: int,
    z: int,
    memory: int,
    L: int,
    *,
    q: int = 2,
    seed: int = 0,
    progress: Progress = no_progress,
    random_powers: bool = False,
) -> Code:
    """An SC code as the paper's are made: first the partition, and then the powers.

    With `random_powers`, these only avoid 4-cycles.
    """
    check_sc_sizes(gamma, kappa, z, memory, L)
    q, rng = Field(q).q, generator(seed)

    fours, sixes = base_cycles(gamma, kappa, 2), base_cycles(gamma, kappa, 3)
    partition = optimal_overlap(gamma, kappa, memory, L, rng, progress)
    fours = fours[coupled_copies(partition, fours, L) > 0]
    copies = coupled_copies(partition, sixes, L)
    i, j = np.indices((gamma, kappa)).reshape(2, -1)
    start = rng.integers(0, z, gamma * kappa) if random_powers else i * j
    avoided = (copies > 0) & (not random_powers)
    powers = optimise_powers(start, z, fours, sixes[avoided], copies[avoided], rng, progress)

    tables = (each.reshape(gamma, kappa) for each in (partition, powers))
    return Blueprint(*tables, z=z, L=L, memory=memory).code(q=q, seed=seed)


def random_block_code(
    weights: Sequence[int], rows: int, z: int, rng: np.random.Generator, progress: Progress
) -> Code:
    """A binary one without 4-cycles, whose block columns have these weights."""
    mask = even_mask(weights, np.zeros(rows, int), rng)
    start, no_sixes = rng.integers(0, z, mask.sum()), np.zeros((0, 6), np.int64)
    powers = optimise_powers(start, z, fours_of(mask), no_sixes, np.zeros(0), rng, progress)
    i, j = np.nonzero(mask)
    return from_circulants(mask.shape, i, j, powers, Structure(z))


def even_mask(weights: Sequence[int], taken: Array, rng: np.random.Generator) -> Array:
    """The blocks that hold a circulant. A column takes the lightest rows, after those `taken`."""
    mask, row_weights = np.zeros((len(taken), len(weights)), bool), taken.copy()
    for column, weight in zip(mask.T, weights, strict=True):
        column[np.argsort(row_weights + rng.random(len(taken)))[:weight]] = True
        row_weights += column
    return mask


def dual_diagonal_code(weights: Sequence[int], rows: int, z: int, rng: np.random.Generator) -> Code:
    """Random block columns of these weights, and then a parity part as in IEEE 802.11n.

    Its first column has the powers 1, 0 and 1, and a staircase follows. So the sum of the block
    rows gives the first block of parity, and each row then gives the next. 4-cycles may remain.
    """
    parity, steps = np.full((rows, rows), ZERO_BLOCK), np.arange(1, rows)
    parity[[0, rows // 2, rows - 1], 0] = 1, 0, 1
    parity[steps - 1, steps] = parity[steps, steps] = 0
    mask = even_mask(weights, (parity >= 0).sum(axis=1), rng)
    powers = np.c_[np.where(mask, rng.integers(0, z, mask.shape), ZERO_BLOCK), parity]
    i, j = np.nonzero(powers >= 0)
    return from_circulants(powers.shape, i, j, powers[i, j], Structure(z))
