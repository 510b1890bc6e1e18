"""The circulant power optimiser (CPO): anneal the powers to break short cycles.

A cycle of the protograph survives lifting if the alternating sum of its powers is 0 mod z
(Fossorier, 2004).
"""

from itertools import combinations, permutations
from math import comb, perm

import numpy as np

from mdcodes.common import Array, Progress
from mdcodes.runtime.jit import compiled
from mdtheory.errors import InputError

MAX_BASE_CYCLES = 5_000_000
# Cycle visits that one annealing run may spend, which bounds its time at any size.
VISITS = 200_000_000
MAX_SWEEPS = 4000


def base_cycles(gamma: int, kappa: int, k: int) -> Array:
    """The 2k-cycles of the all-ones γ × κ matrix, k = 2 or 3, each as a row of entries i·κ + j.

    Entries 0 and 1 share a column, entries 1 and 2 share a row, and so on round the cycle.
    """
    if (count := comb(gamma, k) * perm(kappa, k)) > MAX_BASE_CYCLES:
        raise InputError(
            f"a {gamma} × {kappa} block has {count} cycles of length {2 * k},"
            f" past the limit of {MAX_BASE_CYCLES}"
        )
    if not count:
        return np.zeros((0, 2 * k), np.int64)
    orders = combinations if k == 2 else permutations
    rows = np.array(list(combinations(range(gamma), k)))[:, None]
    columns = np.array(list(orders(range(kappa), k)))[None]
    ends = [rows * kappa + columns, np.roll(rows, -1, axis=2) * kappa + columns]
    return np.stack(ends, axis=-1).reshape(-1, 2 * k)


def fours_of(mask: Array) -> Array:
    """The 4-cycles of a base matrix, as in `base_cycles`. Its ones are numbered row by row."""
    shared = np.triu(mask.astype(float) @ mask.T, 1).astype(np.int64)
    if (count := (shared * (shared - 1) // 2).sum()) > MAX_BASE_CYCLES:
        raise InputError(
            f"the base matrix has {count} cycles of length 4, past the limit of {MAX_BASE_CYCLES}"
        )
    number, cycles = np.cumsum(mask).reshape(mask.shape) - 1, [np.zeros((0, 4), np.int64)]
    for i, k in np.argwhere(shared > 1):
        columns = np.flatnonzero(mask[i] & mask[k])
        left, right = (columns[each] for each in np.triu_indices(len(columns), 1))
        ends = number[i, left], number[k, left], number[k, right], number[i, right]
        cycles.append(np.stack(ends, axis=1))
    return np.concatenate(cycles)


def alternating_sums(values: Array, cycles: Array) -> Array:
    return np.asarray((values[cycles[:, ::2]] - values[cycles[:, 1::2]]).sum(axis=1))


def optimise_powers(
    start: Array,
    z: int,
    fours: Array,
    sixes: Array,
    copies: Array,
    rng: np.random.Generator,
    progress: Progress,
) -> Array:
    """Powers that break all the cycles `fours`, and most of `sixes`, weighted by their `copies`."""
    padded = np.pad(fours, ((0, 0), (0, 2)), constant_values=-1)
    cycles = np.concatenate([padded, sixes]).astype(np.int32)
    weights = np.concatenate([np.full(len(fours), copies.sum() + 100.0), copies])
    weights /= copies.mean() if len(copies) else 1
    cycle_of, place = np.nonzero(cycles >= 0)
    entry = cycles[cycle_of, place]
    order = np.argsort(entry, kind="stable")
    first = np.searchsorted(entry[order], np.arange(len(start) + 1))
    sums = np.concatenate([alternating_sums(start, fours), alternating_sums(start, sixes)]) % z
    sweeps = int(np.clip(VISITS // (len(entry) + z * len(start)), 10, MAX_SWEEPS))
    signs = 1 - 2 * (place[order] % 2)
    now, powers, costs, terms = start % z, start % z, np.zeros(2), (first, cycle_of[order], signs)
    for sweep in range(sweeps):
        progress("powers", sweep / sweeps)
        _sweep(now, powers, costs, z, sums, weights, *terms, sweep / sweeps, rng)
    if left := int((alternating_sums(powers, fours) % z == 0).sum()):
        raise InputError(
            f"no powers without 4-cycles were found ({left} remain in the block):"
            f" use a circulant size above {z}, or a smaller block"
        )
    return powers


@compiled
def _sweep(
    powers: Array,
    best: Array,
    costs: Array,
    z: int,
    sums: Array,
    weights: Array,
    first: Array,
    cycles: Array,
    signs: Array,
    done: float,
    rng: np.random.Generator,
) -> None:
    """Redraw each power from its Boltzmann law. `costs` has that of the powers, and of the best."""
    closed, temperature = np.empty(z), 2.0 * 0.1**done
    for e in range(len(powers)):
        closed[:] = 0
        for at in range(first[e], first[e + 1]):
            closed[-signs[at] * sums[cycles[at]] % z] += weights[cycles[at]]
        step = boltzmann(closed, temperature, rng)
        if step:
            powers[e] = (powers[e] + step) % z
            for at in range(first[e], first[e + 1]):
                sums[cycles[at]] = (sums[cycles[at]] + signs[at] * step) % z
            costs[0] += closed[step] - closed[0]
            if costs[0] < costs[1]:
                best[:], costs[1] = powers, costs[0]


@compiled
def boltzmann(costs: Array, temperature: float, rng: np.random.Generator) -> int:
    """An index drawn with probability proportional to exp(−cost / temperature)."""
    odds = np.cumsum(np.exp((costs.min() - costs) / temperature))
    return int(np.searchsorted(odds, rng.random() * odds[-1], side="right"))
