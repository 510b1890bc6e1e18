"""Step 1: the error patterns of a code, which all the points of a run share.

Every source of patterns enters here, but for the light words of `bounds`. The survey is exhaustive
as far as it reaches, and the beam search adds to it. Together they give the `families` that a
proposal is made of. These and some narrower searches give the `suspects` that are planted.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from mdcodes.census.beam_kernels import make_grower, weakness
from mdcodes.census.beam_search import beam_search, find_families, run_searches, search_among
from mdcodes.census.error_patterns import (
    Family,
    PatternClass,
    Patterns,
    avoid_shortened,
    columns_of,
    one_of_each_orbit,
    packed,
)
from mdcodes.census.survey import Corner, Survey
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress
from mdcodes.decoding.windows import first_window
from mdcodes.floors.budget import Budget
from mdcodes.floors.estimate import Estimate
from mdcodes.runtime.workers import Workers


@dataclass
class PatternSources:
    """Nothing is searched until a point needs it, so stored points cost no search."""

    code: Code
    window: int | None  # of the decoder, if that is not the whole chain
    budget: Budget
    seed: int
    pool: Workers
    threads: int | None  # for the survey, which runs on this machine
    progress: Progress
    _earlier: list[Estimate] = field(default_factory=list)
    _grown_from: dict[tuple[Corner, ...], Patterns] = field(default_factory=dict)

    def recall(self, estimate: Estimate) -> None:
        """Later points draw on a finished one, in the same way whether or not it was stored."""
        self._earlier.append(estimate)

    @property
    def survey(self) -> Survey:
        survey, _ = self._first_searches
        corners = {at for each in self._earlier if each.searched for at in each.searched.leafless}
        for corner in sorted(corners, reverse=True):
            survey.reach(corner, self.budget.effort * self.budget.tuning.required_survey)
        return survey

    def families(self) -> dict[PatternClass, Family]:
        families, symmetry = dict(self._first_searches[1]), Symmetry.of_decoding(self.code)
        for each, surveyed in self.survey.families.items():
            leafless = surveyed.patterns
            searched = families.get(each, Family(leafless[:0], 1))
            both = one_of_each_orbit(symmetry, np.concatenate([searched.patterns, leafless]))
            # What the beam search found beside the leafless sets is as incomplete as it was.
            lacking = (len(both) - len(leafless)) * (1 / searched.found - 1)
            lacking += len(leafless) * (1 / surveyed.found - 1)
            families[each] = Family(both, len(both) / (len(both) + lacking))
        return dict(sorted(families.items()))

    def suspects(self) -> list[Patterns]:
        """From each source and of each class, those that are nearest to being absorbing."""
        surveyed = self._strongest(self.code, self.survey.patterns)
        return [surveyed, self._grown(), *self._suspects_of_beams, worst_patterns(self._earlier)]

    def _grown(self) -> Patterns:
        """By the beam search, from what the survey has found past its sweep."""
        if (corners := self.survey.corners) not in self._grown_from:
            width, tuning = self.budget.beam_width, self.budget.tuning.beam
            search = partial(beam_search, self.code, width, self.seed, tuning, self.survey.patterns)
            (found,) = run_searches([search], self.pool, self.progress)
            self._grown_from[corners] = self._strongest(self.code, found)
        return self._grown_from[corners]

    @cached_property
    def _first_searches(self) -> tuple[Survey, dict[PatternClass, Family]]:
        survey = Survey(self.code, self.threads, self.progress)
        survey.sweep(self.budget.survey)
        self._grown_from[survey.corners] = {}
        width, tuning = self.budget.beam_width, self.budget.tuning.beam
        found = find_families(
            self.code, width, self.seed, self.pool, tuning, survey.patterns, self.progress
        )
        fairly = partial(one_of_each_orbit, Symmetry.of_decoding(self.code))
        possible = self._possible({each: family.patterns for each, family in found.items()})
        return survey, {c: Family(fairly(own), found[c].found) for c, own in possible.items()}

    def _possible(self, patterns: Patterns) -> Patterns:
        """A beam search knows nothing of shortened columns."""
        kept = {c: own[avoid_shortened(self.code, columns_of(own))] for c, own in patterns.items()}
        return {each: own for each, own in kept.items() if len(own)}

    @cached_property
    def _suspects_of_beams(self) -> list[Patterns]:
        """Harmless patterns of low b crowd out those on heavy columns, and those of a window."""
        code, tuning, weights = self.code, self.budget.tuning, self.code.column_weights
        searches = [(code, weights >= least, weights >= least) for least in _heavy(weights)]
        if self.window:
            of_window, decided = first_window(code, self.window)
            searches.append((of_window, np.ones(code.n, bool), decided))
        limits = self.budget.narrow_width, self.seed, tuning.beam
        jobs = [partial(search_among, *search, *limits) for search in searches]
        whole = {each: family.patterns for each, family in self._first_searches[1].items()}
        narrow = zip(searches, run_searches(jobs, self.pool, self.progress), strict=True)
        return [
            self._strongest(code, whole),
            *(self._strongest(matrix, found) for (matrix, *_), found in narrow),
        ]

    def _strongest(self, matrix: Code, patterns: Patterns) -> Patterns:
        grower, most = make_grower(matrix, 0), self.budget.tuning.suspects_of_a_class
        return {
            each: own[np.argsort(weakness(grower, matrix.gf.products, own), kind="stable")[:most]]
            for each, own in self._possible(patterns).items()
        }


def worst_patterns(estimates: list[Estimate]) -> Patterns:
    rows = defaultdict(list)
    for columns, values, stuck, _ in (each for own in estimates for each in own.worst_sets):
        rows[stuck.a, stuck.b].append(packed(columns, values))
    return {each: np.unique(own, axis=0) for each, own in sorted(rows.items())}


def _heavy(weights: Array) -> list[int]:
    """Up to two weights, from which on a column counts as heavy."""
    above = np.unique(weights[weights > max(2, weights.min())])
    return sorted({*above[[0, len(above) // 2]].tolist()}) if len(above) else []
