"""What the repeats of one point have shown so far. It is all that a later run needs to go on."""

from collections import Counter
from dataclasses import dataclass, field

from mdcodes.floors.patterns import PatternClass
from mdcodes.floors.repeat import Repeat
from mdcodes.simulation.profile import Stuck

MAX_CAUSES, MAX_SETS = 120, 60
FEWEST_SIGHTINGS = 3


@dataclass(frozen=True)
class Sighting:
    """One pattern of an orbit, and the sum of the repeats' estimates for the orbit."""

    pattern: tuple[int, ...]
    stuck: Stuck
    mass: float


@dataclass
class Evidence:
    """Every mass is a sum over the repeats. Only the largest causes and sets are kept.

    `missed` has, for each class, the mass that its patterns outside the library should have had
    but were not seen to have, and the number of repeats in which its listed patterns were seen.
    """

    totals: list[float] = field(default_factory=list)
    unreached: float = 0
    undetected: float = 0
    decoded: int = 0
    causes: dict[Stuck, float] = field(default_factory=dict)
    sets: dict[int, Sighting] = field(default_factory=dict)
    missed: dict[PatternClass, tuple[float, int]] = field(default_factory=dict)

    def add(self, repeat: Repeat, covered: dict[PatternClass, float]) -> None:
        self.totals.append(repeat.total)
        self.unreached += repeat.unreached
        self.decoded += repeat.decoded
        seen = set[PatternClass]()
        for witness, count in Counter(repeat.witnesses).items():
            mass, stuck = repeat.total * count / len(repeat.witnesses), witness.stuck
            self.undetected += mass * witness.undetected
            self.causes[stuck] = self.causes.get(stuck, 0) + mass
            if witness.pattern:
                old = self.sets.get(witness.orbit, Sighting(witness.pattern, stuck, 0))
                self.sets[witness.orbit] = Sighting(old.pattern, stuck, old.mass + mass)
            if share := covered.get(each := (stuck.a, stuck.b)):
                missed, times = self.missed.get(each, (0, 0))
                missed += mass * (1 / share - 1 if witness.listed else -1)
                self.missed[each] = missed, times + (witness.listed and each not in seen)
                seen.update([each] * witness.listed)
        self.causes = dict(sorted(self.causes.items(), key=lambda item: -item[1])[:MAX_CAUSES])
        self.sets = dict(sorted(self.sets.items(), key=lambda item: -item[1].mass)[:MAX_SETS])

    def shortfalls(self) -> dict[PatternClass, float]:
        """What the classes may add to the estimate, as shares of it."""
        return {
            each: mass / sum(self.totals)
            for each, (mass, times) in self.missed.items()
            if mass > 0 and times >= FEWEST_SIGHTINGS
        }
