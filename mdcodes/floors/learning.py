"""The library and the weights of the mixtures, which move towards the failures that are met."""

from collections import Counter, defaultdict

import numpy as np

from mdcodes.channels.laws import Law
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.floors.cells import make_cells
from mdcodes.floors.library import Shelves
from mdcodes.floors.mixture import Mixture, Side, make_mixture
from mdcodes.floors.orbits import orbit_keys
from mdcodes.floors.patterns import Family, PatternClass
from mdcodes.floors.tilts import POWERS, make_tilts
from mdcodes.floors.traces import Trace

LEARNED, GUESSED = 0.55, 0.15  # shares of a new weight; the rest is the old weight
FIRST_POWERS = np.array([0.35, 0.35, 0.2, 0.1])
STUCK_WEIGHT = 0.5  # the least weight of a class, over its share of the stuck patterns
SEEN_CLASSES, SEEN_WEIGHT, SEEN_ROOM = 12, 0.1, 0.15


class Learner:
    """Patterns that the decoder was seen to stick on get components of their own."""

    def __init__(
        self, code: Code, law: Law, families: dict[PatternClass, Family], room: int
    ) -> None:
        self._cells, self._room = make_cells(code, law), room
        self._tilts = make_tilts(self._cells)
        self._shelves = Shelves(code, self._cells, self._tilts, families)
        self._guess = self._shelves.first_guess()
        self._weights = {each: share * FIRST_POWERS for each, share in self._guess.items()}
        self._worth = {each: share / self._chance(each) for each, share in self._guess.items()}
        self._even_levels = np.full(len(self._tilts.taus), 1 / len(self._tilts.taus))
        self._levels = self._even_levels
        self._seen: dict[PatternClass, Counter[tuple[int, ...]]] = defaultdict(Counter)
        self._seen_weights: dict[PatternClass, Array] = {}
        self._counts: dict[PatternClass, int] = {}

    def _chance(self, each: PatternClass, count: int | None = None) -> float:
        return float(self._shelves.classes[each].chances[:count].sum())

    def mixture(self) -> Mixture:
        """The next call of `learn` or `coverage` is about this mixture."""
        self._counts = self._shelves.choose(self._worth, int((1 - SEEN_ROOM) * self._room))
        shelves = [self._shelves.classes[each].patterns[:n] for each, n in self._counts.items()]
        for a, b in self._seen_weights:
            room = SEEN_ROOM * self._room / len(self._seen_weights) / self._shelves.orbits.size / a
            often = self._seen[a, b].most_common(max(1, int(room)))
            shelves.append(np.array([pattern for pattern, _ in often], np.int32))
        rows = [*(self._weights[each] for each in self._counts), *self._seen_weights.values()]
        weights = np.concatenate([np.ravel(rows) / np.sum(rows), self._levels])
        return make_mixture(self._cells, self._tilts, self._shelves.library(shelves), weights)

    def learn(self, side: Side, uses: Array) -> None:
        """One damped step of expectation–maximisation."""
        if not uses.sum() > 0:
            return
        uses, kept = uses / uses.sum(), 1 - LEARNED - GUESSED
        if side == Side.GLOBAL:
            self._levels = kept * self._levels + LEARNED * uses + GUESSED * self._even_levels
            return
        rows = LEARNED * uses.reshape(-1, len(POWERS))
        learned = dict(zip(self._counts, rows, strict=False))
        for each, share in self._guess.items():
            own = learned.get(each, np.zeros(len(POWERS)))
            self._weights[each] = kept * self._weights[each] + own + GUESSED * share * FIRST_POWERS
            worth = own.sum() / self._chance(each, self._counts.get(each))
            self._worth[each] = (
                kept * self._worth[each] + worth + GUESSED * share / self._chance(each)
            )
        for each, row in zip(self._seen_weights, rows[len(learned) :], strict=True):
            self._seen_weights[each] = kept * self._seen_weights[each] + row

    def see(self, traces: list[Trace]) -> None:
        classes = Counter((len(each.pattern), each.b) for each in traces if each.pattern)
        for each in classes.keys() & self._guess.keys():
            share = STUCK_WEIGHT * classes[each] / len(traces)
            self._weights[each] += max(0, share - self._weights[each].sum()) * FIRST_POWERS
            self._worth[each] = max(self._worth[each], share / self._chance(each))
        for pattern, b, _ in traces:
            self._seen[len(pattern), b][pattern] += 1
        for each, count in classes.most_common(SEEN_CLASSES):
            self._seen_weights.setdefault(each, SEEN_WEIGHT * count / len(traces) * FIRST_POWERS)

    def widen(self, each: PatternClass, family: Family) -> None:
        """Take more patterns of a class, each worth as much as those that it had."""
        before = self._chance(each)
        self._shelves.put(each, family)
        growth = self._chance(each) / before
        self._guess[each] *= growth
        self._weights[each] *= min(growth, 1 / self._weights[each].sum())

    def coverage(self) -> tuple[dict[PatternClass, Array], dict[PatternClass, float]]:
        """For each class, the keys of the orbits in the library, and their share of its chance."""
        listed, covered = {}, {}
        for each, count in self._counts.items():
            candidates = self._shelves.classes[each]
            keys = orbit_keys(self._shelves.orbits, candidates.patterns)
            listed[each] = np.unique(keys[:count])
            chance = candidates.chances[np.isin(keys, listed[each])].sum()
            covered[each] = float(chance / candidates.whole)
        return listed, covered
