"""Which classes to design against, and how much each one counts."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mdcodes.census.absorbing import (
    Kind,
    UASClass,
    check_class,
    find_absorbing_sets,
    is_absorbing,
)
from mdcodes.census.counting import kinds_and_girth
from mdcodes.census.cycles import check_length
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code
from mdcodes.designs.model import Problem
from mdtheory.errors import InputError, LimitError
from mdtheory.trapping_set import TrappingSet

# How much less likely a set is to trap the decoder with one more node, or one more degree-1 check.
PER_NODE, PER_OPEN_CHECK = 2.5, 40.0
LARGEST_A = 12
MAX_CLASSES = 12
SEARCH_STEPS = 10_000_000
LIGHT_COLUMN, CACHED_EDGES = 4, 50_000
ORBITS = 30_000


def harm(uas_class: UASClass) -> float:
    a, d1 = uas_class
    return float(PER_NODE**-a * PER_OPEN_CHECK**-d1)


def cycle_harm(od: Code, length: int) -> float:
    """That of the set of its nodes, if they have the mean column weight."""
    return float(
        (PER_NODE * PER_OPEN_CHECK ** min(max(od.edges / od.n - 2, 0), 4)) ** -(length / 2)
    )


class Named(NamedTuple):
    classes: list[UASClass]
    structures: dict[UASClass, tuple[str, ...]]  # of each class that is not wanted as a whole
    leafless: frozenset[UASClass]  # the classes in which sets that are not absorbing count too


def named_targets(
    od: Code, targets: Iterable[UASClass | TrappingSet | str], leafless: bool = False
) -> Named:
    whole_classes, kinds = set[UASClass](), set[Kind]()
    for target in targets:
        if isinstance(target, TrappingSet | str):
            kinds.update(kinds_and_girth(od, target, leafless)[0])
        else:
            whole_classes.add(check_class(*target))
    if leafless and not (whole_classes or kinds):
        raise InputError("a design against leafless sets needs their classes or structures")
    structures = {
        each: tuple(sorted(name for a, d1, name in kinds if (a, d1) == each))
        for each in {check_class(a, d1) for a, d1, _ in kinds} - whole_classes
    }
    wider = [*(whole_classes if leafless else ()), *(k[:2] for k in kinds if not is_absorbing(k))]
    return Named(sorted(whole_classes | structures.keys()), structures, frozenset(wider))


def check_lengths(cycles: int | Iterable[int]) -> list[int]:
    lengths = sorted({*map(check_length, cycles if isinstance(cycles, Iterable) else [cycles])})
    for odd in (length for length in lengths if length % 2):
        raise InputError(f"a cycle has an even length, not {odd}")
    return lengths


class Censuses:
    """Of one class after another, within budgets. These are in steps and orbits, so they repeat."""

    def __init__(self, problem: Problem, share: float = 1) -> None:
        od = problem.od
        self.problem, self.room = problem, ORBITS
        self.irremovable: dict[UASClass, int] = {}  # with their instances in the M copies
        self._symmetry, self._too_dear = Symmetry(od), list[UASClass]()
        # A step takes longer among heavy columns, and in a graph that leaves the cache.
        cost = max(1, od.column_weights.max() / LIGHT_COLUMN) * max(1, od.edges / CACHED_EDGES)
        self._steps = int(SEARCH_STEPS * share / cost)

    def count(self, each: UASClass) -> int | None:
        """The sets listed, or None if the class is too dear, or no relocation removes any of it."""
        if each in self.irremovable or any(np.greater_equal(each, c).all() for c in self._too_dear):
            return None
        problem = self.problem
        options: dict[str, Any] = {"max_listed": max(self.room, 1), "max_steps": self._steps}
        try:
            found = find_absorbing_sets(self._symmetry, [each], workers=problem.workers, **options)
        except LimitError:
            self._too_dear.append(each)
            return None
        rows = [(each, *row) for kind in found.values() for row in kind.rows()]
        parts = (problem.orbits_of(problem.od, some) for some in (rows[:20], rows[20:]))
        if rows and problem.M > 1 and all(o.pattern.is_fixed for p in parts for o in p.values()):
            self.irremovable[each] = problem.M * sum(int(kind.count) for kind in found.values())
            return None
        self.room -= len(rows)
        return len(rows)


def choose_classes(
    censuses: Censuses, first: list[UASClass]
) -> tuple[list[UASClass], list[UASClass]]:
    """The most harmful classes that fit the budgets: those that occur, and those that do not.

    Those in `first` are tried before the rest.
    """
    heaviest = int(censuses.problem.od.column_weights.max())
    candidates = sorted(
        (
            (a, d1)
            for a in range(2, LARGEST_A + 1)
            for d1 in range(min(a * ((heaviest - 1) // 2), 2 * LARGEST_A) + 1)
        ),
        key=harm,
        reverse=True,
    )
    candidates = list(dict.fromkeys([*first, *candidates]))
    present, absent = list[UASClass](), list[UASClass]()
    for done, each in enumerate(candidates):
        if len(present) == MAX_CLASSES or not censuses.room:
            break
        censuses.problem.progress("choosing classes", done / len(candidates))
        if (count := censuses.count(each)) is not None:
            (present if count else absent).append(each)
    return present, [each for each in absent if present and harm(each) > min(map(harm, present))]


def worth_reporting(censuses: Censuses, present: list[UASClass]) -> dict[UASClass, int]:
    """The irremovable classes that are among the most harmful of all."""
    worst = sorted([*present, *censuses.irremovable], key=harm, reverse=True)[:MAX_CLASSES]
    return {each: count for each, count in censuses.irremovable.items() if each in worst}


def weigh(classes: Iterable[UASClass], profile: Counter[UASClass]) -> dict[UASClass, float]:
    """The cost of one instance. A class that caused failures counts up to 100 times more."""
    worst = max(profile.values(), default=1)
    return {each: harm(each) * (1 + 99 * profile[each] / worst) for each in classes}
