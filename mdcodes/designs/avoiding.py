"""Powers under which a block code has no leafless set of some classes, by three kinds of move.

A large code is *repaired*: powers within the sets change, and stay so if no more sets result. In a
small one, any change makes other sets. So whole codes are tried, of two kinds in turn: those that a
walk among the codes with few short cycles meets, and those with a further symmetry. In the latter,
several orbits of sets come and go together, which makes it likelier that none is there.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from math import ceil, gcd

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.census.sieve import Sieve
from mdcodes.codes.code import Code
from mdcodes.codes.girth import girth as girth_of
from mdcodes.common import Array
from mdcodes.designs.annealer.paths import LONGEST, count_closed, room_for, sweep_paths
from mdcodes.designs.existence import Orbit
from mdcodes.designs.many_cycles import circulants_of, code_of, freedom_of
from mdcodes.designs.minimise import raise_girth
from mdcodes.designs.problem import Draft
from mdtheory.errors import InputError

HIGHEST_ORDER = 8  # of a symmetry
DRAWN, TAKEN = 200, 4  # codes of one symmetry, and the most that are tried


def without_sets(
    draft: Draft, classes: list[UASClass], girth: int, rng: np.random.Generator
) -> Code:
    """The draft has that girth, and keeps it."""
    problem, tuning = draft.problem, draft.problem.tuning
    brief = replace(
        problem, effort=tuning.guide_share * problem.effort, leafless=frozenset(classes)
    )
    if not any(brief.count(draft.code, classes).values()):
        return draft.code
    draft = _repaired(replace(draft, problem=brief), classes, girth, rng)
    draft = replace(draft, problem=replace(draft.problem, effort=problem.effort))
    left = {
        each: count for each, count in draft.problem.count(draft.code, classes).items() if count
    }
    if not left:
        return draft.code
    is_small = problem.units <= tuning.most_tried_units and girth <= LONGEST
    if is_small and (code := _tried(draft, Sieve(draft.code, classes, girth), girth, rng)):
        return code
    listed = ", ".join(f"{count} of {each}" for each, count in left.items())
    raise InputError(
        f"no code without those sets was found (the repaired one keeps {listed}): raise the"
        " circulant size or the effort, or avoid fewer"
    )


def _repaired(draft: Draft, classes: list[UASClass], girth: int, rng: np.random.Generator) -> Draft:
    """From few short cycles. Several powers change at once, for as long as that succeeds."""

    def sets_of(each: Draft) -> list[Orbit]:
        return list(each.problem.orbits(classes, each.R, each.choices.z).values())

    draft = raise_girth(draft, rng).best.draft
    problem, left = draft.problem, sets_of(draft)
    patience, failures, at_once = ceil(problem.tuning.repair_patience * problem.effort), 0, 1
    while left and failures < patience:
        problem.progress(f"{len(left)} orbits of those sets left", failures / patience)
        new = draft.at(_redrawn(draft, left, at_once, rng))
        its_sets = sets_of(new) if (girth_of(new.code) or girth) >= girth else None
        is_better = its_sets is not None and len(its_sets) < len(left)
        if its_sets is not None and len(its_sets) <= len(left):
            draft, left = new, its_sets
        failures, at_once = (0, 2 * at_once) if is_better else (failures + 1, at_once // 2)
        at_once = max(min(at_once, len(left) // 4), 1)
    return draft


def _redrawn(draft: Draft, left: list[Orbit], count: int, rng: np.random.Generator) -> Array:
    """New powers, which close few cycles, for units that lie in many of the sets."""
    now, freedom = circulants_of(draft), freedom_of(draft)
    counts, free = room_for(now, freedom, LONGEST), np.flatnonzero(~freedom.is_kept)
    sets_through = draft.problem.table(left).involves.sum(axis=1)[free]
    for unit in free[np.argsort(-sets_through * rng.random(len(free)))[:count]]:
        count_closed(now, freedom.rows, unit, counts)
        fours, sixes, eights = counts.closed[:, now.row[unit], 0]
        eights = eights + rng.gumbel(size=freedom.z) * (1 + eights.std())
        is_old = np.arange(freedom.z) == now.power[unit]
        now.power[unit] = np.lexsort((eights, sixes, is_old, fours))[0]
    return now.power


def _tried(draft: Draft, sieve: Sieve, girth: int, rng: np.random.Generator) -> Code | None:
    problem, tuning, start = draft.problem, draft.problem.tuning, circulants_of(draft)
    walk, symmetric = _walk(draft, girth, rng), _symmetric(draft, girth, rng)
    budget, work = tuning.tried_steps * problem.effort, 0
    while (done := (work + sieve.steps) / budget) < 1:
        problem.progress("codes without those sets", done)
        for some in chain(islice(walk, tuning.walked_per_symmetry), islice(symmetric, 1)):
            work += tuning.steps_of_a_try * (len(some) + 1)
            for powers in some:
                code = code_of(start._replace(power=powers), problem.od)
                if sieve.first_size(code) is None:
                    return code
    return None


def _walk(draft: Draft, girth: int, rng: np.random.Generator) -> Iterator[list[Array]]:
    """After each sweep its powers, unless they have too short a cycle."""
    now, freedom, tuning = circulants_of(draft), freedom_of(draft), draft.problem.tuning
    counts, stop = room_for(now, freedom, girth), np.zeros(1, bool)
    added = np.zeros(len(counts.closed))
    while True:
        costs = np.full(len(added), tuning.walk_strictness)
        costs[-1] = rng.uniform(*tuning.walk_costs)
        for _ in range(tuning.walk_sweeps):
            sweep_paths(now, freedom, counts, costs, added, rng, stop)
            yield [] if added[:-1].any() else [now.power.copy()]


def _symmetric(draft: Draft, girth: int, rng: np.random.Generator) -> Iterator[list[Array]]:
    """For each random symmetry, a few codes that have it. Only a full base matrix has them all."""
    assert draft.blueprint is not None
    z, shape = draft.blueprint.z, draft.blueprint.powers.shape
    if draft.problem.units < draft.blueprint.powers.size or draft.problem.kept_units:
        return
    short = draft.walks({}, range(4, girth, 2)).forms
    while True:
        basis = _invariant_powers(shape, z, rng)[:, *draft.cells]
        powers = rng.integers(0, z, (DRAWN, len(basis))) @ basis % z
        yield [*powers[(short @ powers.T % z).all(axis=0)][:TAKEN]]


def _invariant_powers(shape: tuple[int, ...], z: int, rng: np.random.Generator) -> Array:
    """A basis of the power matrices with P[σ(i), τ(j)] = u·P[i, j], for a random σ, τ and u."""
    order = int(rng.integers(2, HIGHEST_ORDER + 1))
    u = int(rng.choice([each for each in range(1, z) if pow(each, order, z) == 1]))
    sigma, tau = (_permutation(size, order, rng) for size in shape)
    basis, seen = [], set[tuple[int, ...]]()
    for cell in (each for each in np.ndindex(shape) if each not in seen):
        powers, factor = np.zeros(shape, np.int64), 1
        while cell not in seen:
            seen.add(cell)
            powers[cell], factor, cell = factor, factor * u % z, (sigma[cell[0]], tau[cell[1]])
        basis.append(powers * (z // gcd(factor - 1, z)) % z)  # it must come back to itself
    return np.array(basis)


def _permutation(size: int, order: int, rng: np.random.Generator) -> list[int]:
    """The lengths of its cycles divide `order`, and lean to the long."""
    images: list[int] = []
    while left := size - len(images):
        length = max(rng.choice([each for each in range(1, left + 1) if not order % each], 2))
        images += [len(images) + (at + 1) % length for at in range(length)]
    return images
