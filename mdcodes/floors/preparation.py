"""Steps 1 to 4 for one point, which feed each other.

The pilot run shows how far the exhaustive searches need to go. If those then add patterns that may
matter, planting and the pilot run are done again.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mdcodes.channels.law import Law
from mdcodes.floors.bounds import NO_BOUND, Bound, Bounds, only_erases
from mdcodes.floors.doubts import Doubt, survey_for
from mdcodes.floors.estimate import TELLING_ERRORS, Searched
from mdcodes.floors.patterns import PatternSources
from mdcodes.floors.pilot_run import SamplingPlan, pilot_run
from mdcodes.floors.planting import Lead, Planting
from mdcodes.floors.proposal import Library
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.statistics import Tally


class Preparation(NamedTuple):
    """All that is known of a point before its repeats."""

    plan: SamplingPlan
    bound: Bound
    searched: Searched
    doubt: Doubt | None


def prepare(
    experiment: Experiment,
    sources: PatternSources,
    bounds: Bounds,
    plain: Tally,
    seed: np.random.SeedSequence,
    step: str,
) -> Preparation:
    piloting, of_planting = seed.spawn(2)
    library = Library(experiment.code, experiment.law, sources.budget.tuning)
    pilot = partial(pilot_run, experiment, library, sources, plain, piloting, f"{step}, pilot run")
    if plain.frame_errors >= TELLING_ERRORS:  # no failure that matters can hide from a count
        return Preparation(pilot([]), NO_BOUND, Searched(sources.survey.corners, 0, 0), None)
    planting = Planting(experiment, library, sources.budget, sources.pool, of_planting)
    return _Searches(experiment.law, sources, bounds, planting).settle(pilot)


class _Searches:
    """What the exhaustive searches have given one point so far."""

    def __init__(
        self, law: Law, sources: PatternSources, bounds: Bounds, planting: Planting
    ) -> None:
        self._law, self._sources, self._bounds, self._planting = law, sources, bounds, planting
        self._tuning = sources.budget.tuning
        self._planted_leads = planting.leads(sources.suspects())
        self._proved, self._proved_leads = NO_BOUND, list[Lead]()
        self._codewords = self._stopping_sets = 0  # the sizes up to which they are known
        self._doubt: Doubt | None = None

    @property
    def _leads(self) -> list[Lead]:
        return [*self._planted_leads, *self._proved_leads]

    def settle(self, pilot: Callable[[list[Lead]], SamplingPlan]) -> Preparation:
        while True:
            plan = pilot(self._leads)
            more_words, more_sets = self._seek_words(plan), self._extend_survey(plan)
            if not (more_words or more_sets):
                break
        planted = self._planting.bound(self._leads)
        bound = max(self._proved, planted, key=lambda each: each.fer)
        searched = Searched(self._sources.survey.corners, self._codewords, self._stopping_sets)
        return Preparation(plan, bound, searched, self._doubt)

    def _seek_words(self, plan: SamplingPlan) -> bool:
        """Light codewords and stopping sets. Say if they call for a new pilot run."""
        if self._proved_leads:
            return False
        lowest = self._tuning.lowest_rate
        relevant = self._tuning.bound_share * plan.fer if plan.fer >= lowest else 0
        self._proved = self._bounds.at(self._law, relevant)
        self._codewords, self._stopping_sets = self._bounds.complete_to(self._law, relevant)
        if self._proved.fer >= lowest:
            self._proved_leads = [self._planting.lead_of(self._proved)]
        return bool(self._proved_leads)

    def _extend_survey(self, plan: SamplingPlan) -> bool:
        """Say if the leafless sets that this adds call for a new pilot run."""
        if only_erases(self._law) or not self._tuning.further_survey:
            return False
        before = self._sources.survey.corners
        self._doubt = survey_for(plan, self._sources, self._codewords)
        if self._sources.survey.corners == before:
            return False
        self._planted_leads = self._planting.leads(self._sources.suspects())
        of_leads = sum(each.fer for each in self._planted_leads)
        return plan.in_floor or of_leads > self._tuning.negligible * plan.fer
