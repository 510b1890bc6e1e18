"""A beam search for error patterns that leave few checks unsatisfied.

It asks nothing of a pattern's shape, so it also finds those that are not elementary or absorbing.
It is not exhaustive. Two searches with different seeds tell by their overlap what both missed.

A leaf is a column of weight 1, as 5G and AR4JA codes have many of. One wrong leaf satisfies its
check, whatever else is wrong. So the patterns that matter there are a small core and dozens of
leaves, which a search by single symbols would never reach. They get a search of their own.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mdcodes.census.beam_kernels import (
    Beam,
    Grower,
    add_leaves,
    grow,
    index_beam,
    make_beam,
    make_grower,
)
from mdcodes.census.error_patterns import Family, Orbits, PatternClass, Patterns, orbit_keys, packed
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress, no_progress
from mdcodes.runtime.workers import Workers, results_of


@dataclass(frozen=True)
class BeamTuning:
    largest_a: int = 24
    full_width_to_a: int = 8  # the beam narrows past this size
    steps_per_place: int = 400  # in the beam
    kept_share: float = 0.25  # of the beam
    leaf_share: float = 0.05  # of the checks that need a leaf, for leaves to get their own search
    leaves_per_check: int = 3  # as many wrong leaves are as unlikely as one unsatisfied check
    largest_a_with_leaves: int = 160
    largest_b_with_leaves: int = 4
    sizes_with_leaves: int = 16  # that are kept for each b


def find_families(
    code: Code,
    width: int,
    seed: int,
    pool: Workers,
    tuning: BeamTuning,
    known: Patterns | None = None,
    progress: Progress = no_progress,
) -> dict[PatternClass, Family]:
    """By two searches. The size of a class is Chapman's estimate, as for recaptured animals."""
    seeds = np.random.SeedSequence(seed).generate_state(2).tolist()
    searches = [partial(beam_search, code, width, each, tuning, known) for each in seeds]
    first, second = run_searches(searches, pool, progress)
    symmetry, families = Symmetry.of_decoding(code), {}
    for a, b in sorted(first.keys() | second.keys()):
        one, other = (each.get((a, b), np.zeros((0, a), np.int32)) for each in (first, second))
        both = np.concatenate([one, other])
        keys = orbit_keys(symmetry, both)
        distinct = np.unique(keys, return_index=True)[1]
        marked, caught = (len(np.unique(own)) for own in np.split(keys, [len(one)]))
        size = (marked + 1) * (caught + 1) / (marked + caught - len(distinct) + 1) - 1
        families[a, b] = Family(both[distinct], min(1, len(distinct) / size))
    return families


def run_searches(
    searches: Sequence[Callable[[Array], Patterns]], pool: Workers, progress: Progress
) -> list[Patterns]:
    """Each notes the share that it has done. From a cluster's workers, that stays at 0."""
    done = np.zeros((len(searches), 1))
    jobs = [pool.submit(search, own) for search, own in zip(searches, done, strict=True)]
    return results_of(jobs, lambda: progress("searching for error patterns", float(done.mean())))


def beam_search(
    code: Code,
    width: int,
    seed: int,
    tuning: BeamTuning,
    known: Patterns | None = None,
    done: Array | None = None,
) -> Patterns:
    """An orbit may come twice. `known` patterns are grown too, but given only if they are met."""
    grower, leaves = make_grower(code, tuning.largest_a), _leaf_entries(code)
    found = _grown(code, grower, width, seed, tuning, done, known=known)
    if (leaves >= 0).mean() >= tuning.leaf_share:
        # A core has no leaf. Its b is the number of leaves that it needs, plus a penalty.
        costs = np.where(leaves >= 0, 1, tuning.leaves_per_check).astype(np.uint8)
        of_cores = grower._replace(costs=costs, member=code.column_weights == 1)
        cores = _grown(code, of_cores, width, seed, tuning, done)
        for each, patterns in _with_leaves(code, cores, tuning).items():
            found[each] = np.concatenate([found.get(each, patterns[:0]), patterns])
    return found


def search_among(
    code: Code,
    usable: Array,
    through: Array,
    width: int,
    seed: int,
    tuning: BeamTuning,
    done: Array | None = None,
) -> Patterns:
    """Only the `usable` columns, with at least one of those that are marked as `through`."""
    grower = make_grower(code, tuning.largest_a)._replace(member=~usable)
    return _grown(code, grower, width, seed, tuning, done, through=through)


def _grown(
    code: Code,
    grower: Grower,
    width: int,
    seed: int,
    tuning: BeamTuning,
    done: Array | None,
    *,
    known: Patterns | None = None,
    through: Array | bool = True,
) -> Patterns:
    """For each size, the patterns of lowest b that a beam of this `width` reaches."""
    orbits, rng = Orbits.of(symmetry := Symmetry.of_decoding(code)), np.random.default_rng(seed)

    def width_at(a: int) -> int:
        return max(16, int(width * min(1, tuning.full_width_to_a / a) ** 2.5))

    roots = np.unique(orbits.shifts.root[~grower.member & through])
    alone = np.bincount(code.columns, grower.costs[code.rows], code.n).astype(int)
    roots = roots[np.argsort(alone[roots], kind="stable")]
    parents, b, one = packed(roots[:, None], 1), alone[roots], make_beam(2, 2 * width_at(2))
    found: Patterns = {}
    work = np.cumsum([width_at(a) for a in range(1, tuning.largest_a + 1)])
    for a in range(1, tuning.largest_a + 1):
        kept = slice(max(int(tuning.kept_share * width_at(a)), len(roots) * (a == 1)))
        found |= {(a, int(each)): parents[kept][b[kept] == each] for each in np.unique(b[kept])}
        if own := {each: rows for (size, each), rows in (known or {}).items() if size == a}:
            groups = [rng.permutation(rows)[: width_at(a)] for rows in own.values()]
            b = np.concatenate([np.repeat([*own], [*map(len, groups)]), b])
            parents = np.concatenate([*groups, parents])[np.argsort(b, kind="stable")]
            parents = parents[np.sort(np.unique(orbit_keys(symmetry, parents), True)[1])]
        two, steps = make_beam(a + 2, 2 * width_at(a + 2)), tuning.steps_per_place * width_at(a)
        while len(parents) and steps > 0 and a < tuning.largest_a:
            grown, steps = grow(grower, orbits, parents, one, two, seed, steps)
            parents = parents[grown:]
            for beam in (one, two):
                if beam.filled[0] == len(beam.ranks):
                    _halve(beam, orbits)
        order = np.argsort(one.ranks[: one.filled[0]], kind="stable")
        parents, b, one = one.patterns[order], one.ranks[order].astype(int), two
        if done is not None:
            done[0] = work[a - 1] / work[-1]
    return found


def _halve(beam: Beam, orbits: Orbits) -> None:
    beam.worst[0] = np.partition(beam.ranks, len(beam.ranks) // 2)[len(beam.ranks) // 2]
    better = beam.ranks < beam.worst[0]
    beam.filled[0] = count = better.sum()
    beam.patterns[:count], beam.ranks[:count] = beam.patterns[better], beam.ranks[better]
    index_beam(beam, orbits)


def _leaf_entries(code: Code) -> Array:
    """For each check, the index of an entry whose column has weight 1, or −1."""
    entries, own = np.full(code.m, -1), np.flatnonzero(code.column_weights[code.columns] == 1)
    entries[code.rows[own]] = own
    return entries


def _with_leaves(code: Code, cores: Patterns, tuning: BeamTuning) -> Patterns:
    """The cores with the leaves that they need: the smallest ones of each b."""
    entries, grower, found = _leaf_entries(code), make_grower(code, 0), defaultdict(list)
    columns = np.where(entries >= 0, code.columns[entries].astype(int), -1)
    inverses = code.gf.inverses[code.values[entries]]
    largest_a, largest_b = tuning.largest_a_with_leaves, tuning.largest_b_with_leaves
    for some in cores.values():
        patterns, classes = add_leaves(grower, code.gf.products, columns, inverses, some, largest_a)
        for a, b in np.unique(classes[classes[:, 1] <= largest_b], axis=0).tolist():
            found[a, b].append(patterns[(classes == (a, b)).all(axis=1), :a])
    return {
        each: np.concatenate(found[each])
        for b in range(largest_b + 1)
        for each in sorted(each for each in found if each[1] == b)[: tuning.sizes_with_leaves]
    }
