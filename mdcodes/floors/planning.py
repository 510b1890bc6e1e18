"""Fit the mixtures and the schedules to one point, by rounds of trial descents.

No frame of these rounds enters the estimate, so however well or badly they go, they add no bias.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mdcodes.common import Array
from mdcodes.floors.catalogue import Catalogue
from mdcodes.floors.costs import costs_of
from mdcodes.floors.descent import Schedule
from mdcodes.floors.learning import Learner
from mdcodes.floors.mixture import Side
from mdcodes.floors.patterns import PatternClass
from mdcodes.floors.scouting import NEGLIGIBLE, Report, chains_for, scout
from mdcodes.floors.walker import Problem
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.statistics import Tally

ROUNDS = 4
MINOR_SHARE, MINOR_CHANCE = 0.03, 0.12
WORTH_A_CENSUS = 0.05  # the share of the failures that the gaps of a class may hide


@dataclass(frozen=True)
class Plan:
    """A repeat descends each side with its chance, and divides the result by that.

    `listed` and `covered` are the `coverage` of the library. A plan is `blind` if no pattern
    was seen to make the decoder fail.
    """

    problem: Problem
    schedules: tuple[Schedule, ...]
    chances: tuple[float, ...]
    bulk_draws: int
    most_repeats: int
    blind: bool
    listed: dict[PatternClass, Array]
    covered: dict[PatternClass, float]


def make_plan(
    experiment: Experiment,
    catalogue: Catalogue,
    plain: Tally,
    seed: np.random.SeedSequence,
    progress: Callable[[float], None],
) -> Plan:
    """`plain` gives a first idea of the rate: common failures need less work than rare ones."""
    fer = counted = plain.frame_errors / plain.frames
    code, budget, pool = experiment.code, catalogue.budget, catalogue.pool
    learner, sides = Learner(code, experiment.law, catalogue.families, budget.library), list(Side)
    reports: dict[Side, list[Report]] = {side: [] for side in Side}
    completed: set[PatternClass] = set()
    for number, own_seed in enumerate(seed.spawn(ROUNDS)):
        progress(number / ROUNDS)
        problem = Problem(code, experiment.decoder, learner.mixture())
        shared, pairs = pool.share(problem), zip(sides, own_seed.spawn(2), strict=True)
        jobs = [pool.submit(scout, shared, side, budget.repeat(fer), own) for side, own in pairs]
        new: list[tuple[Side, Report]] = [(s, j.result()) for s, j in zip(sides, jobs, strict=True)]
        for side, report in new:
            reports[side].append(report)
        masses = np.array([np.mean([each.total for each in reports[side][-3:]]) for side in Side])
        fer, shares = masses.sum(), masses / masses.sum() if masses.any() else np.full(2, 0.5)
        if number == ROUNDS - 1:
            break
        for side in dict.fromkeys(sides):
            uses = np.sum([report.uses for own, report in new if own == side], axis=0)
            learner.learn(side, uses[problem.mixture.components(side)])
        learner.see([each for _, report in new for each in report.traces])
        if number and shares.min() < NEGLIGIBLE:
            sides = [Side(int(shares.argmax()))] * 2
        gap = _largest_gap(catalogue, reports[Side.LOCAL][-2:], shares[Side.LOCAL], completed)
        if number and gap and (family := catalogue.completed(gap)):
            learner.widen(gap, family)
            completed.add(gap)
            sides, reports[Side.LOCAL] = list(Side), []
    costs = costs_of(code, experiment.decoder, problem.mixture)
    frame_cost = costs.draw + costs.decode + costs.iteration * plain.total_iterations / plain.frames
    bulk_draws = budget.bulk_draws(max(fer, counted), frame_cost)
    work = max(budget.repeat(fer), min(budget.full_repeat, bulk_draws * frame_cost))
    minor = shares < MINOR_SHARE
    parts = np.ones(2) if minor.any() else np.sqrt(shares) / np.sqrt(shares).sum()
    pairs_of_work = [(reports[side][-1], parts[side] * work) for side in Side]
    cells, most_repeats = problem.mixture.length, budget.most_repeats(fer)
    # As in the balance heuristic, each law counts by the number of its draws.
    bulk = bulk_draws / np.mean([_schedule(*each, cells, 0).draws for each in pairs_of_work])
    if bulk_draws:
        problem = replace(problem, mixture=replace(problem.mixture, bulk=float(bulk)))
        most_repeats = min(most_repeats, budget.repeats_with_bulk(work + bulk_draws * frame_cost))
    return Plan(
        problem,
        tuple(_schedule(*each, cells, float(bulk)) for each in pairs_of_work),
        tuple(np.where(minor, MINOR_CHANCE, 1).tolist()),
        bulk_draws,
        most_repeats,
        not any(report.total for report in reports[Side.LOCAL]),
        *learner.coverage(),
    )


def _largest_gap(
    catalogue: Catalogue, reports: list[Report], share: float, completed: set[PatternClass]
) -> PatternClass | None:
    """The class whose patterns that the search lacks may hide the most failures, if it matters."""
    traces = [each for report in reports for each in report.traces]
    hidden = {
        each: share * count / len(traces) * (1 / catalogue.families[each].found - 1)
        for each, count in Counter((len(each.pattern), each.b) for each in traces).items()
        if count > 2 and each in catalogue.families.keys() - completed
    }
    gap = max(hidden, key=lambda each: hidden[each], default=None)
    return gap if gap and hidden[gap] > WORTH_A_CENSUS else None


def _schedule(report: Report, work: float, cells: int, lowest: float) -> Schedule:
    """The more of the failures the draws reach by themselves, the more of the work they get."""
    near = sum(report.masses[:2]) / report.total if report.total else 1
    spent = len(report.cuts) > 3 and sum(report.masses[-3:]) < 2 * NEGLIGIBLE * report.total
    cuts = tuple(report.cuts[:-1] if spent else report.cuts)
    cuts = cuts[: 1 + sum(cut > lowest for cut in cuts)]
    drawing, bands = (0.4 + 0.35 * near) * work, max(1, len(cuts) - 1)
    chains = chains_for(work - drawing, report.move_cost, bands, cells)
    moves = max(2, round((work - drawing) / report.move_cost / bands / chains))
    return Schedule(max(2 * chains, int(drawing / report.draw_cost)), cuts, chains, moves)
