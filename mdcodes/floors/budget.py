"""How much work each step of an estimate gets, in the nominal seconds of `costs`."""

import math
from dataclasses import dataclass

from mdcodes.codes.code import Code
from mdcodes.floors.costs import iteration_cost

FAILURES_PER_REPEAT, SHORTEST_REPEAT, LONGEST_REPEAT = 10_000, 0.25, 2.5
FULL_FROM_DECADES = 7  # a higher error rate gets shorter repeats
FEWEST_REPEATS, STRIDE, MOST_REPEATS = 16, 4, 128
ALL_REPEATS = 70
PRECISION = 0.15
PLAIN_REPEATS, LONG_PLAIN_REPEATS = 3, 30
BULK_REPEATS, MOST_BULK_GROWTH = 60, 1.5  # the work of the bulk in the fewest repeats, and in all
BULK_ERRORS = 1.5, 32  # the fewest that make it worth drawing, and the most that it aims at
ERRORS_PER_SECOND = 8e9  # cell errors in the library, for each second that a failure takes
SMALLEST_LIBRARY, LARGEST_LIBRARY = 400_000, 6_000_000
WIDTH_PER_SECOND = 110_000  # of a repeat
CENSUS_STEPS = 6e7
MOST_GROWTH = 4  # of the library and the search, which take memory


@dataclass(frozen=True)
class Budget:
    """Above an effort of 1, the repeats grow in size and in number alike."""

    effort: float
    full_repeat: float
    library: int
    width: int

    def repeat(self, fer: float) -> float:
        decades = -math.log10(fer) if fer > 0 else FULL_FROM_DECADES
        return self.full_repeat * min(1, max(1.5, decades) / FULL_FROM_DECADES) ** 2

    def most_repeats(self, fer: float) -> int:
        affordable = ALL_REPEATS * self.effort / self.repeat(fer)
        return round(min(affordable, MOST_REPEATS * math.sqrt(max(1, self.effort))))

    def bulk_draws(self, fer: float, cost: float) -> int:
        """In one repeat, of frames that have this `cost`."""
        (fewest, most), affordable = BULK_ERRORS, BULK_REPEATS * self.full_repeat / cost
        if fer * affordable < fewest:
            return 0
        return math.ceil(min(affordable, most * math.sqrt(self.effort) / fer) / FEWEST_REPEATS)

    def repeats_with_bulk(self, work: float) -> int:
        """The most, if each takes this `work` in all."""
        bulk = MOST_BULK_GROWTH * BULK_REPEATS * self.full_repeat * math.sqrt(max(1, self.effort))
        return round((ALL_REPEATS * self.effort + bulk) / work)

    @property
    def precision(self) -> float:
        """The half-width of the interval, as a logarithm, at which the repeats stop."""
        return PRECISION / math.sqrt(max(self.effort, 0.5))

    @property
    def plain(self) -> float:
        return PLAIN_REPEATS * self.full_repeat

    @property
    def long_plain(self) -> float:
        return LONG_PLAIN_REPEATS * self.full_repeat

    @property
    def census_steps(self) -> int:
        return int(CENSUS_STEPS * self.effort)


def make_budget(code: Code, iterations: int, effort: float) -> Budget:
    failure, growth = iteration_cost(code) * max(iterations, 10), min(effort, math.sqrt(effort))
    repeat = min(max(FAILURES_PER_REPEAT * failure, SHORTEST_REPEAT), LONGEST_REPEAT)
    library = min(max(ERRORS_PER_SECOND * failure, SMALLEST_LIBRARY), LARGEST_LIBRARY)
    return Budget(
        effort,
        full_repeat=repeat * growth,
        library=int(library * min(math.sqrt(effort), MOST_GROWTH)),
        width=int(WIDTH_PER_SECOND * repeat * min(growth, MOST_GROWTH)),
    )
