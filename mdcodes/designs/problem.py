"""A design problem, and a draft: a design in the making, with what may still change in it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from mdcodes.census.absorbing import Found, Kind, UASClass, find_absorbing_sets
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.blueprint import Blueprint
from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code
from mdcodes.codes.md import couple, od_entries
from mdcodes.common import Array, Progress, no_progress
from mdcodes.designs.annealer.choices import Choices
from mdcodes.designs.annealer.walks import MAX_TERMS, Walks, list_walks
from mdcodes.designs.existence import ANY_M, Ends, Key, Orbit, OrbitTable, existence_of
from mdcodes.designs.kept import Kept
from mdcodes.designs.random_relocation import RandomRelocation
from mdcodes.designs.tuning import DESIGN_TUNING, DesignTuning
from mdtheory.errors import InputError, LimitError
from mdtheory.laws import Chance, RelocationLaw

PARTS = RELOCATIONS, POWERS, PARTITION = "relocations", "powers", "partition"
MAX_ORBITS, MAX_CHOICES = 1_000_000, 2**20


@dataclass(frozen=True)
class Problem:
    """An OD code whose structure says what moves as one unit, and the bounds on a design.

    A class in `structures` stands for those of its structures alone. One in `leafless` has
    structures that are not absorbing. Random relocations follow the `density` or `law`, if given.
    """

    od: Code
    M: int
    depth: int
    max_relocations: int
    seed: int = 0
    effort: float = 1
    workers: int | None = None
    progress: Progress = no_progress
    structures: Mapping[UASClass, tuple[str, ...]] = field(default_factory=dict)
    leafless: frozenset[UASClass] = frozenset()
    tuning: DesignTuning = DESIGN_TUNING
    density: Chance | None = None
    law: RelocationLaw | None = None
    kept: Kept = field(default_factory=Kept)
    _listed_classes: set[UASClass] = field(default_factory=set, init=False)
    _own_orbits: dict[Key, Orbit] = field(default_factory=dict, init=False)

    @cached_property
    def unit_of_entry(self) -> Array:
        return circulant_index(self.od)

    @property
    def units(self) -> int:
        return int(self.unit_of_entry.max(initial=-1)) + 1

    @cached_property
    def is_kept(self) -> Array:
        """A mask of the units that must not change."""
        return np.bincount(self.unit_of_entry, self.kept.entries(self.od), self.units) > 0

    @cached_property
    def kept_units(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(self.is_kept).tolist())

    def no_relocation(self) -> Array:
        """An arrangement R has one relocation for each unit."""
        return np.zeros(self.units, np.int64)

    @cached_property
    def at_random(self) -> RandomRelocation:
        """The law of `random_relocation`."""
        caps = self.depth, self.max_relocations
        free = self.units - len(self.kept_units)
        return RandomRelocation.of(free, self.M, self.density, self.law, *caps)

    def moving(self, count: int) -> RandomRelocation:
        """The law under which just so many units move."""
        return replace(self.at_random, density=Fraction(1), cap=count)

    def random_relocation(self, rng: np.random.Generator) -> Array:
        """Uniform among the decisions allowed. Past the cap, a random choice of them is undone."""
        if self.density is not None or self.law is not None:
            return self.drawn(self.at_random, rng)
        R = rng.integers(0, self.depth + 1, self.units) * ~self.is_kept
        R[rng.permutation(np.flatnonzero(R))[self.max_relocations :]] = 0
        return np.asarray(R)

    def drawn(self, law: RandomRelocation, rng: np.random.Generator) -> Array:
        R = self.no_relocation()
        R[~self.is_kept] = law.draw(rng, 1, law.units)[0]
        return R

    def table(self, orbits: Iterable[Orbit]) -> OrbitTable:
        return OrbitTable(orbits, self.M, self.units)

    def md_code(self, R: Array) -> Code:
        return self.od if self.M == 1 else couple(self.od, self.M, R[self.unit_of_entry])

    def wants(self, kind: Kind) -> bool:
        a, d1, name = kind
        return name in self.structures.get((a, d1), (name,))

    def instances(
        self,
        code: Code,
        classes: Collection[UASClass],
        max_listed: int = MAX_ORBITS,
        progress: Progress = no_progress,
    ) -> dict[Kind, Found]:
        options: dict[str, Any] = {"max_listed": max_listed, "workers": self.workers}
        found = find_absorbing_sets(Symmetry(code), classes, progress=progress, **options)
        if wider := self.leafless.intersection(classes):
            found |= find_absorbing_sets(Symmetry(code), wider, leafless=True, **options)
        return {kind: each for kind, each in sorted(found.items()) if self.wants(kind)}

    def count(
        self, code: Code, classes: Collection[UASClass], progress: Progress = no_progress
    ) -> dict[UASClass, int]:
        counts = dict.fromkeys(sorted(classes), 0)
        for kind, each in self.instances(code, classes, 0, progress).items():
            counts[kind[:2]] += int(each.count)
        return counts

    def orbits(
        self, classes: Collection[UASClass], R: Array | None = None, z: int | None = None
    ) -> dict[Key, Orbit]:
        """The orbits in a census of the MD code of R, or else of M uncoupled copies.

        With z their forms hold for the powers too, and leave out what keeps nodes apart.
        """
        if R is not None or z is not None:
            return self._list_orbits(classes, R, z)
        if unlisted := set(classes) - self._listed_classes:
            self._own_orbits.update(self._list_orbits(unlisted))
            self._listed_classes.update(unlisted)
        return {key: o for key, o in sorted(self._own_orbits.items()) if o.uas_class in classes}

    def _list_orbits(
        self, classes: Collection[UASClass], R: Array | None = None, z: int | None = None
    ) -> dict[Key, Orbit]:
        code = self.od if R is None else self.md_code(R)
        share = self.M if R is None else 1
        rows = (
            ((a, d1), columns, share * own)
            for (a, d1, _), each in self.instances(code, classes).items()
            for columns, own in each.rows()
        )
        return self.orbits_of(code, rows, z)

    def orbits_of(
        self,
        code: Code,
        sets: Iterable[tuple[UASClass, list[int], float]],
        z: int | None = None,
        *,
        any_M: bool = False,
    ) -> dict[Key, Orbit]:
        """From the class and the columns of connected sets, and how many each stands for."""
        m, modulus = (self.od.m, self.M) if z is None else (code.m, self.M * z)
        units, start = self.unit_of_entry[od_entries(self.od, code)], code.graph.column_start

        @cache
        def ends(j: int) -> Ends:
            own = slice(start[j], start[j + 1])
            return list(zip(units[own].tolist(), code.rows[own].tolist(), strict=True))

        shares: dict[Key, float] = defaultdict(float)
        seen = {}
        for uas_class, columns, share in sets:
            key, existence = existence_of([*map(ends, columns)], m, ANY_M if any_M else modulus)
            seen[key] = uas_class, existence.staying(self.kept_units) if z is None else existence
            shares[key] += share
        return {key: Orbit(*seen[key], round(shares[key])) for key in sorted(seen)}


def check_free(free: Iterable[str] | str) -> frozenset[str]:
    parts = [part.strip() for part in free.split(",")] if isinstance(free, str) else [*free]
    for part in parts or [""]:
        if part not in PARTS:
            raise InputError(f"what is free must be among {', '.join(PARTS)}, not {part!r}")
    return frozenset(parts)


@dataclass(frozen=True, eq=False)
class Draft:
    """The OD code of `problem` under the relocations R. Only relocations need no `blueprint`."""

    problem: Problem
    R: Array
    free: frozenset[str] = frozenset([RELOCATIONS])
    blueprint: Blueprint | None = None

    @classmethod
    def of(cls, problem: Problem, free: frozenset[str]) -> "Draft":
        """The uncoupled copies."""
        structure, blueprint = problem.od.structure, None
        if POWERS in free and structure.z == 1:
            raise InputError("the powers cannot be free: the code is not made of circulants")
        if PARTITION in free and structure.replicas == 1:
            raise InputError("the partition cannot be free: the code is not spatially coupled")
        if free != {RELOCATIONS}:
            try:
                blueprint = Blueprint.of(problem.od)
            except InputError as error:
                raise InputError(f"only relocations can be free, as {error}") from None
        return cls(problem, problem.no_relocation(), free, blueprint)

    @cached_property
    def code(self) -> Code:
        return self.problem.md_code(self.R)

    @property
    def moved(self) -> int:
        return int(np.count_nonzero(self.R))

    @cached_property
    def choices(self) -> Choices:
        problem, blueprint = self.problem, self.blueprint
        M, depth = (problem.M, problem.depth) if RELOCATIONS in self.free else (1, 0)
        components = blueprint.memory + 1 if blueprint and PARTITION in self.free else 1
        z = blueprint.z if blueprint and POWERS in self.free else 1
        if M * components * z > MAX_CHOICES:
            raise LimitError(f"a circulant has more choices than the limit of {MAX_CHOICES}")
        return Choices.of(M, depth, problem.max_relocations, problem.is_kept, components, z)

    @property
    def values(self) -> Array:
        """The choice that each unit has now."""
        if self.blueprint is None:
            return self.R
        component = self.blueprint.partition[self.cells] * (PARTITION in self.free)
        power = self.blueprint.powers[self.cells] * (POWERS in self.free)
        return self.choices.numbered(self.R, component, power)

    def draw(self, rng: np.random.Generator) -> Array:
        """Random choices within the caps."""
        R = self.problem.random_relocation(rng) if RELOCATIONS in self.free else self.R
        staying = self.choices.staying
        if staying == 1:
            return R
        return np.where(
            self.problem.is_kept, self.values, R * staying + rng.integers(0, staying, len(R))
        )

    def at(self, values: Array) -> "Draft":
        """The draft with these choices. Each entry keeps its column and its weight."""
        choices, old, od = self.choices, self.blueprint, self.problem.od
        if old is None:
            return replace(self, R=values)
        partition, powers, relocation = old.partition.copy(), old.powers.copy(), 0 * old.powers
        relocation[self.cells] = choices.relocation[values]
        if PARTITION in self.free:
            partition[self.cells] = choices.component[values]
        if POWERS in self.free:
            powers[self.cells] = choices.power[values]
        new = Blueprint(partition, powers, z=old.z, L=old.L, memory=old.memory)
        problem = replace(self.problem, od=new.rewire(od))
        R = problem.no_relocation()
        R[problem.unit_of_entry] = relocation[new.cells(problem.od)]
        return Draft(problem, R, self.free, new)

    def keeping(self, *parts: str) -> "Draft":
        return replace(self, free=self.free - set(parts))

    def units_of(self, code: Code, blueprint: Blueprint) -> Array:
        """For each entry of a code with the same cells, the unit of this draft."""
        unit = np.zeros(blueprint.powers.shape, np.int64)
        unit[self.cells] = np.arange(len(self.R))
        return np.asarray(unit[blueprint.cells(code)])

    def walks(
        self, costs: Mapping[int, float], forbidden: Collection[int], max_terms: int = MAX_TERMS
    ) -> Walks:
        """On the graph that is left when all that is free is taken out. A cycle has its cost."""
        graph, units, own = self.problem.od, self.problem.unit_of_entry, self.blueprint
        memory, L = 0, 1
        if own is not None:
            partition, powers = own.partition, own.powers
            sizes = {"z": own.z, "L": own.L, "memory": own.memory}
            if PARTITION in self.free:
                partition, memory, L = np.minimum(partition, 0), own.memory, own.L
                sizes |= {"L": 1, "memory": 0}
            if POWERS in self.free:
                powers, sizes["z"] = np.minimum(powers, 0), 1
            base = Blueprint(partition, powers, **sizes)
            graph = base.code()
            units = self.units_of(graph, base)
        lifts = self.problem.M * self.choices.z
        costs = {length: cost * lifts for length, cost in costs.items()}
        return list_walks(graph, units, costs, forbidden, memory=memory, L=L, max_terms=max_terms)

    @cached_property
    def cells(self) -> tuple[Array, Array]:
        """The (i, j) of each unit."""
        assert self.blueprint is not None
        _, entry = np.unique(self.problem.unit_of_entry, return_index=True)
        i, j = self.blueprint.cells(self.problem.od)
        return i[entry], j[entry]
