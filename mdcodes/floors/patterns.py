"""A beam search for error patterns that leave few checks unsatisfied.

It asks nothing of a pattern's shape, so it also finds those that are not elementary or absorbing.
It is not exhaustive. Two searches with different seeds tell by their overlap what both missed.
"""

from dataclasses import dataclass

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.outcomes import MAX_CLASSIFIED
from mdcodes.floors.beam import Beam, Grower, grow, index_beam, make_beam, make_grower
from mdcodes.floors.leaves import core_grower, has_many_leaves, with_leaves
from mdcodes.floors.orbits import VALUE_BITS, Orbits, make_orbits, orbit_keys

PatternClass = tuple[int, int]
"""The number a of wrong symbols, and the number b of checks that they leave unsatisfied."""

FULL_WIDTH_TO_A = 8
STEPS_PER_PLACE = 400
KEPT_SHARE = 0.25


@dataclass(frozen=True)
class Family:
    """A pattern from each orbit that was found of one class, and their share of all its orbits."""

    patterns: Array
    found: float


def search(code: Code, width: int, seed: int) -> dict[PatternClass, Array]:
    """Patterns by class. An orbit may come twice."""
    found = _grown(code, make_grower(code, MAX_CLASSIFIED), width, seed)
    if has_many_leaves(code):
        cores = _grown(code, core_grower(code, MAX_CLASSIFIED), width, seed)
        for each, patterns in with_leaves(code, list(cores.values())).items():
            found[each] = np.concatenate([found.get(each, patterns[:0]), patterns])
    return found


def _grown(code: Code, grower: Grower, width: int, seed: int) -> dict[PatternClass, Array]:
    """For each size, the patterns of lowest b that a beam of this `width` reaches."""
    orbits = make_orbits(code)

    def width_at(a: int) -> int:
        return max(16, int(width * min(1, FULL_WIDTH_TO_A / a) ** 2.5))

    roots = np.unique(orbits.root[~grower.member])
    alone = np.bincount(code.columns, grower.costs[code.rows], code.n).astype(int)
    roots = roots[np.argsort(alone[roots], kind="stable")]
    parents, b, one = roots[:, None] << VALUE_BITS | 1, alone[roots], make_beam(2, 2 * width_at(2))
    found: dict[PatternClass, Array] = {}
    for a in range(1, MAX_CLASSIFIED + 1):
        kept = slice(max(int(KEPT_SHARE * width_at(a)), len(roots) * (a == 1)))
        found |= {(a, int(each)): parents[kept][b[kept] == each] for each in np.unique(b[kept])}
        two, steps = make_beam(a + 2, 2 * width_at(a + 2)), STEPS_PER_PLACE * width_at(a)
        while len(parents) and steps > 0 and a < MAX_CLASSIFIED:
            done, steps = grow(grower, orbits, parents, one, two, seed, steps)
            parents = parents[done:]
            for beam in (one, two):
                if beam.filled[0] == len(beam.ranks):
                    _halve(beam, orbits)
        order = np.argsort(one.ranks[: one.filled[0]], kind="stable")
        parents, b, one = one.patterns[order], one.ranks[order].astype(int), two
    return found


def _halve(beam: Beam, orbits: Orbits) -> None:
    beam.worst[0] = np.partition(beam.ranks, len(beam.ranks) // 2)[len(beam.ranks) // 2]
    better = beam.ranks < beam.worst[0]
    beam.filled[0] = count = better.sum()
    beam.patterns[:count], beam.ranks[:count] = beam.patterns[better], beam.ranks[better]
    index_beam(beam, orbits)


def join_searches(
    code: Code, first: dict[PatternClass, Array], second: dict[PatternClass, Array]
) -> dict[PatternClass, Family]:
    """The size of a class is Chapman's estimate, as in the recapture of marked animals."""
    orbits, families = make_orbits(code), {}
    for a, b in sorted(first.keys() | second.keys()):
        one, other = (each.get((a, b), np.zeros((0, a), np.int32)) for each in (first, second))
        both = np.concatenate([one, other])
        keys = orbit_keys(orbits, both)
        distinct = np.unique(keys, return_index=True)[1]
        marked, caught = (len(np.unique(own)) for own in np.split(keys, [len(one)]))
        size = (marked + 1) * (caught + 1) / (marked + caught - len(distinct) + 1) - 1
        families[a, b] = Family(both[distinct], min(1, len(distinct) / size))
    return families
