"""What one set of each class adds to the error rate, as the measured codes tell.

A class fails in proportion to its instances. So the sightings of all codes are pooled, as counts
of a Poisson law. The guess enters as one more sighting, and decides where nothing was seen.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import accumulate
from math import exp, log
from typing import NamedTuple

import networkx as nx
import numpy as np

from mdcodes.census.absorbing import MAX_A, UASClass
from mdcodes.census.cycles import count_cycles
from mdcodes.channels.axis import Axis
from mdcodes.channels.base import Channel
from mdcodes.channels.offsets import of_one_copy
from mdcodes.codes.code import Code
from mdcodes.codes.md import one_copy
from mdcodes.common import EFFORTS
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.designs.existence import Key, Orbit
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.targets import Censuses, SearchedSets, shortest_cycles
from mdcodes.designs.problem import Draft, Problem
from mdcodes.floors.api import floor
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.operating_point import Course
from mdcodes.floors.tuning import SCOUT_EFFORT, SCOUT_TUNING
from mdcodes.simulation.profile import LARGE


class Measured(NamedTuple):
    draft: Draft
    estimate: Estimate

    @property
    def large(self) -> float:
        """The share of the failures that lie near no small set."""
        return dict(self.estimate.causes).get(LARGE, 0.0)

    @property
    def fixed(self) -> float:
        """At least this share of the failures lie on sets that every relocation keeps."""
        return sum(share for parts, share in self.worst_sets() if not parts)

    @property
    def failures(self) -> Counter[UASClass]:
        """Of a thousand, those on each class."""
        counts = Counter[UASClass]()
        for stuck, share in self.estimate.causes:
            if stuck.uas_class and stuck.uas_class[0] <= self.draft.problem.tuning.largest_a:
                counts[stuck.uas_class] += round(1000 * share)
        return +counts

    def worst_sets(self) -> list[tuple[dict[Key, Orbit], float]]:
        """The removable parts of each, and its share of the failures."""
        code, sets = self.draft.code, []
        start = code.graph.column_start
        for each in self.estimate.worst_sets:
            checks = {j: code.rows[start[j] : start[j + 1]].tolist() for j in each.columns}
            graph = nx.Graph((j, ~check) for j, own in checks.items() for check in own)
            parts = (sorted(j for j in part if j >= 0) for part in nx.connected_components(graph))
            orbits = self.draft.problem.orbits_of(code, [(each.stuck[:2], p, 1) for p in parts])
            sets.append(({k: o for k, o in orbits.items() if not o.existence.is_fixed}, each.share))
        return sets


class Meter:
    """Runs `floor` at one point, each time on fresh noise."""

    def __init__(
        self, problem: Problem, channel: Channel, decoder: AnyDecoder, stream: int = 2
    ) -> None:
        self._problem, self._channel, self._decoder = problem, channel, decoder
        self.seeds = np.random.default_rng([problem.seed, stream])

    def measure(self, draft: Draft, label: str, further_checks: bool = False) -> Measured:
        return Measured(draft, self._estimate(draft.code, self._channel, label, further_checks))

    def measure_alone(self, draft: Draft) -> Estimate:
        """One copy by itself, on the checks that lie within it."""
        channel = of_one_copy(self._channel, draft.code)
        return self._estimate(one_copy(draft.code), channel, "one copy", further_checks=False)

    def _estimate(self, code: Code, channel: Channel, label: str, further_checks: bool) -> Estimate:
        problem, tuning = self._problem, self._problem.tuning
        return floor(
            code,
            channel,
            decoder=self._decoder,
            effort=max(tuning.floor_effort * problem.effort, EFFORTS[0]),
            seed=int(self.seeds.integers(2**32)),
            workers=problem.workers,
            stages=False,
            label=label,
            progress=problem.progress,
            _tuning=replace(tuning.floor, further_checks=further_checks),
        )


def point_in_floor(draft: Draft, channel: Channel, decoder: AnyDecoder, fer: float) -> Channel:
    """Roughly where this code has the rate; or, if that is in its waterfall, a quieter point."""
    problem, tuning, axis = draft.problem, draft.problem.tuning, Axis.of(channel)
    noise = axis.noise(channel.position()[1])

    def further(estimates: list[Estimate]) -> Iterator[Channel]:
        nonlocal noise
        yield from (course := Course(axis, fer, decoder, rough=True)).further(estimates)
        nearest = course.curve(estimates).nearest
        for _ in range(tuning.steps_to_the_floor):
            noise = axis.noise(nearest.setting.x)
            if Measured(draft, nearest).large < tuning.clear_gain or noise <= axis.quietest:
                return
            yield axis.at(axis.position(noise := noise - axis.step / 2))
            nearest = estimates[-1]

    floor(
        draft.code,
        [channel],
        decoder=decoder,
        effort=max(SCOUT_EFFORT * tuning.floor_effort * problem.effort, EFFORTS[0]),
        seed=problem.seed,
        workers=problem.workers,
        stages=False,
        label="seeking the point",
        progress=problem.progress,
        _tuning=SCOUT_TUNING,
        _further=further,
    )
    return axis.at(axis.position(noise))


class MeasuredCosts:
    """Takes codes with their estimates, and gives the `goal` that these call for."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._tuning, self._censuses = problem, problem.tuning, Censuses(problem)
        self.present, self.absent = self._censuses.choose_classes(Counter())
        self._censuses.room = self._tuning.census_orbits  # again, for the classes that fail
        # Each code, with the share and the count of each class that has a census.
        self._measured: list[tuple[Measured, dict[UASClass, float], dict[UASClass, int]]] = []
        self._sightings: dict[UASClass, float] = defaultdict(float)  # of the other classes
        self._searches: list[tuple[SearchedSets, float]] = []
        self._in_od = cache(lambda: SearchedSets(problem))

    def add(self, measured: Measured) -> None:
        (draft, estimate), least_share = measured, self._tuning.least_share
        counted, others = defaultdict[UASClass, float](float), defaultdict[UASClass, float](float)
        shares: dict[tuple[UASClass | None, UASClass], float] = defaultdict(float)
        for stuck, share in estimate.causes:
            shares[stuck.uas_class, (stuck.a, stuck.b)] += share
        if not shares or not estimate.fer:
            return
        for (core, whole), share in sorted(shares.items(), key=lambda item: -item[1]):
            if core and (core in self.present or (share >= least_share and self._admit(core))):
                counted[core] += share
            elif draft.code.q == 2 and whole[0]:
                others[whole] += share
            elif core:
                others[core] += share
        self._measured.append((measured, counted, {}))
        if sum(others.values()) >= self._tuning.worth_a_search and self._has_own_graph(draft):
            found = SearchedSets(self._problem, draft.R) if draft.R.any() else self._in_od()
            self._searches.append((found, estimate.fer))
            for each, share in others.items():
                self._sightings[each] += self._tuning.sightings * share * (share >= least_share)

    def _has_own_graph(self, draft: Draft) -> bool:
        return np.array_equal(draft.problem.od.rows, self._problem.od.rows)

    def _admit(self, each: UASClass) -> bool:
        if each not in self.absent and not self._has_a_census(each):
            return False
        self.present = sorted([*self.present, each])
        self.absent = [other for other in self.absent if other != each]
        return True

    def _has_a_census(self, each: UASClass) -> bool:
        """Every draft gets one, with no limit on its steps."""
        if each[0] > MAX_A:
            return False
        if each[0] > self._tuning.largest_a and not self._censuses.fits_when_coupled(each):
            return False
        return self._censuses.count(each) is not None

    def goal(self) -> Goal:
        """In units of the frame error rate."""
        classes, tuning = self.present + self.absent, self._tuning
        sightings, exposures = dict.fromkeys(classes, 0.0), dict.fromkeys(classes, 0.0)
        orbits = dict.fromkeys(classes, 0.0)
        for (draft, estimate), masses, counts in self._measured:
            counts |= draft.problem.count(draft.code, set(classes) - counts.keys())
            structure = draft.code.structure
            for each, count in counts.items():
                sightings[each] += tuning.sightings * masses[each] * (count > 0)
                exposures[each] += tuning.sightings * count / estimate.fer
                size = structure.z * structure.replicas * structure.copies
                orbits[each] = count / size if draft.R.any() or not orbits[each] else orbits[each]
        lowest = min((each.estimate.fer for each, _, _ in self._measured), default=1.0)
        guess = {each: tuning.harm(each) for each in classes}
        seen = [(k, log(k / exposures[each] / guess[each])) for each, k in sightings.items() if k]
        scale = lowest / max(guess.values(), default=1.0)
        if seen:
            scale = exp(sum(k * ratio for k, ratio in seen) / sum(k for k, _ in seen))
        costs = {c: (sightings[c] + 1) / (exposures[c] + 1 / (scale * guess[c])) for c in classes}
        # Every draft gets a census, so the cheapest classes give way if there are too many sets.
        order = sorted(classes, key=lambda each: -costs[each])
        listed = accumulate(orbits[each] for each in order)
        kept = order[: max(1, sum(n <= tuning.point_orbits for n in listed))]
        costs = {each: costs[each] for each in sorted(kept)}
        return Goal(costs, self._cycles(lowest), listed=self._listed())

    def _cycles(self, fer: float) -> dict[int, float]:
        od, lengths = self._problem.od, shortest_cycles(self._problem)
        share = self._tuning.cycles_share * fer
        return {length: share / count_cycles(od, length)[length] for length in lengths}

    def _listed(self) -> list[tuple[Orbit, float]]:
        """The sets that have no census, each orbit with its whole cost."""
        listed: dict[Key, tuple[Orbit, float]] = {}
        sightings, least_share = self._tuning.sightings, self._tuning.least_share
        for each, k in sorted(self._sightings.items()):
            exposure = sum(sightings * found.size(each) / fer for found, fer in self._searches)
            if k and exposure:
                for found in dict.fromkeys([self._in_od(), *dict(self._searches)]):
                    for key, orbit in found.removable(each).items():
                        listed.setdefault(key, (orbit, orbit.count * k / exposure))
        for measured, _, _ in self._measured:
            for parts, share in measured.worst_sets():
                if self._has_own_graph(measured.draft) and share >= least_share:
                    for key, orbit in parts.items():
                        cost = share * measured.estimate.fer / len(parts)
                        listed[key] = orbit, max(cost, listed.get(key, (orbit, 0.0))[1])
        return list(listed.values())
