"""Which of the patterns that the search found are worth their time on one channel."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.floors.cells import Cells, cell_errors, first_bits
from mdcodes.floors.frames import Library
from mdcodes.floors.orbits import images, make_orbits, multiples
from mdcodes.floors.patterns import Family, PatternClass
from mdcodes.floors.tilts import Tilts

# Before any frame is decoded, an unsatisfied check is taken to help as much as this many bits.
BITS_PER_CHECK = (2, 4)
FIRST_TRIED = 16
LEAST_CHANCE = 1e-150
MAX_CANDIDATES = 300_000  # of one class


@dataclass(frozen=True)
class Candidates:
    """The patterns of one class, the likeliest first, each standing for its shifts.

    A `chance` is Bhattacharyya's bound on mistaking the pattern for no error. `whole` estimates
    their sum over the class, with those that were not found.
    """

    patterns: Array
    chances: Array
    lengths: Array
    whole: float


class Shelves:
    """All candidates of a code on one channel."""

    def __init__(
        self, code: Code, cells: Cells, tilts: Tilts, families: dict[PatternClass, Family]
    ) -> None:
        self.orbits = make_orbits(code)
        self._layout = first_bits(cells, code), code.gf.p, cells.shifted.shape[1]
        # An orbit lies in every part of the channel, and does most harm in the worst.
        self._log_chances = np.log(tilts.norms[0].max(axis=0))
        self.classes: dict[PatternClass, Candidates] = {}
        for each, family in families.items():
            self.put(each, family)

    def put(self, each: PatternClass, family: Family) -> None:
        factors = np.arange(1, len(self.orbits.inverses))
        tried = np.sort(family.patterns[: max(1, MAX_CANDIDATES // len(factors))])
        patterns = multiples(
            self.orbits, tried.repeat(len(factors), 0), np.tile(factors, len(tried))
        )
        errors, lengths = cell_errors(patterns, *self._layout)
        logs = sum_over(self._log_chances[errors % len(self._log_chances)], lengths)
        chances = np.exp(logs).clip(min=LEAST_CHANCE)
        order = np.argsort(-chances, kind="stable")
        whole = chances.sum() * len(family.patterns) / len(tried) / family.found
        self.classes[each] = Candidates(patterns[order], chances[order], lengths[order], whole)

    def first_guess(self) -> dict[PatternClass, float]:
        """Shares of the failures. Only their order is guessed, so that many classes get a try."""
        classes, logs = list(self.classes), [np.log(c.chances.sum()) for c in self.classes.values()]
        per_check = np.multiply.outer(BITS_PER_CHECK, [b for _, b in classes])
        ranks = np.argsort(np.argsort(-(logs + per_check * self._log_chances.max()), kind="stable"))
        shares = ((FIRST_TRIED + ranks) ** -2.0).sum(axis=0)
        return dict(zip(classes, shares / shares.sum(), strict=True))

    def choose(self, worth: dict[PatternClass, float], room: int) -> dict[PatternClass, int]:
        """How many of each class fit into `room` cell errors, if a chance of 1 has this `worth`."""
        costs = [(self.classes[each].lengths + 2) * self.orbits.size for each in worth]
        pairs = zip(worth.items(), costs, strict=True)
        gains = np.concatenate(
            [value * self.classes[each].chances / c for (each, value), c in pairs]
        )
        order = np.argsort(-gains, kind="stable")
        fit = max(1, int(np.searchsorted(np.cumsum(np.concatenate(costs)[order]), room)))
        owner = np.repeat(np.arange(len(costs)), [len(cost) for cost in costs])
        counts = np.bincount(owner[order[:fit]], minlength=len(costs))
        return {each: int(count) for each, count in zip(worth, counts, strict=True) if count}

    def library(self, shelves: Iterable[Array]) -> Library:
        """Each array of patterns becomes one class, with all their shifts."""
        errors, lengths = [], []
        for shelf in shelves:
            patterns = images(self.orbits, shelf)
            # Patterns that are near in the code share lines of the cache.
            patterns = patterns[np.argsort(patterns.min(axis=1), kind="stable")]
            own_errors, own_lengths = cell_errors(np.sort(patterns), *self._layout)
            errors.append(own_errors)
            lengths.append(own_lengths)
        start = np.cumsum(np.concatenate([[0], *lengths])).astype(np.uint32)
        class_start = np.cumsum([0, *map(len, lengths)]).astype(np.uint32)
        return Library(np.concatenate(errors), start, class_start)


def sum_over(values: Array, lengths: Array) -> Array:
    """The sums of consecutive runs, which may be empty."""
    return np.bincount(np.repeat(np.arange(len(lengths)), lengths), values, len(lengths))
