"""Measure, design against what failed, and measure again on fresh noise."""

from dataclasses import replace
from math import ceil, inf
from typing import Any

import numpy as np

from mdcodes.channels.base import Channel
from mdcodes.common import EFFORTS
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.designs.aiming.harms import Harms, Measured
from mdcodes.designs.best import minimise, with_weights
from mdcodes.designs.draft import RELOCATIONS, Draft
from mdcodes.designs.report import ErrorRates, Outcome
from mdcodes.designs.rivals import CLEAR_GAIN, random_arrangements
from mdcodes.floors.estimates import Estimate
from mdcodes.floors.runner import floor, further_point

ROUNDS = 2
MEASURING = 0.25  # the effort of `floor`, over that of the design
WORTH_A_ROUND = 0.3  # the share of the failures that a further design might remove


def aim(draft: Draft, channel: Channel, decoder: AnyDecoder, keep_weights: bool) -> Outcome:
    problem, seeds = draft.problem, np.random.default_rng([draft.problem.seed, 2])

    def measure(each: Draft, label: str, estimator: Any = further_point) -> Measured:
        estimate = estimator(
            each.code,
            channel,
            decoder=decoder,
            effort=max(MEASURING * problem.effort, EFFORTS[0]),
            seed=int(seeds.integers(2**32)),
            workers=problem.workers,
            label=label,
            progress=problem.progress,
        )
        return Measured(each, estimate)

    before = measure(draft, "uncoupled", floor)
    drawn = random_arrangements(problem) if RELOCATIONS in draft.free else []
    randoms = [measure(Draft(problem, R), f"random {n}") for n, R in enumerate(drawn, 1)]
    harms, designs = Harms(problem), list[tuple[Measured, Outcome]]()
    for each in (before, *randoms):
        harms.add(each)
    for number in range(1, ceil(ROUNDS * min(problem.effort, problem.effort**0.5)) + 1):
        goal, start = harms.goal(), replace(problem, seed=int(seeds.integers(2**32)))
        if draft.free != {RELOCATIONS}:
            goal = replace(goal, cycles={}, listed=())
        present = [each for each in goal.classes if each in harms.present]
        absent = [each for each in goal.classes if each not in present]
        outcome = Outcome(minimise(replace(draft, problem=start), goal), present, absent)
        outcome = outcome if keep_weights else with_weights(outcome, named=False)
        designs.append((last := measure(outcome.draft, f"design {number}"), outcome))
        if 1 - last.large - last.fixed < WORTH_A_ROUND:
            break
        harms.add(last)

    after, outcome = min(
        designs, key=lambda each: (each[0].estimate.lower_bound, each[0].estimate.fer)
    )
    notes, rival = [], min([before, *randoms], key=lambda each: _at_most(each.estimate))
    if beaten := _at_most(rival.estimate) < after.estimate.fer_low:
        after, outcome = rival, replace(outcome, draft=rival.draft, carriers={})
        notes.append(
            f"No design was as good as the code '{rival.estimate.setting.label}', so this is it."
        )
    if beaten or len(designs) > 1:  # the lowest of several estimates leans low
        after = measure(after.draft, "the result")
    middle = sorted(randoms, key=lambda each: each.estimate.fer)[len(randoms) // 2 :][:1] or [
        before
    ]
    rates = ErrorRates(
        before.estimate,
        tuple(each.estimate for each in randoms),
        after.estimate,
        middle[0].large,
        middle[0].fixed,
    )
    return replace(outcome, rates=rates, notes=notes + _verdict(rates))


def _at_most(estimate: Estimate) -> float:
    return estimate.fer_high if estimate.trusted else inf


def _verdict(rates: ErrorRates) -> list[str]:
    if any(each.lower_bound for each in (rates.after, *rates.random)):
        notes = [
            "Some estimates are only lower bounds, so they do not rank the codes:"
            " design for a noisier point, or raise the effort."
        ]
        if rates.random and rates.large > CLEAR_GAIN:
            notes.append(
                f"Of the failures found under random relocation, {rates.large:.0%} lie near no"
                " small set, so there may be no floor to remove here."
            )
        return notes
    if not rates.random or not rates.random_median:
        return []
    if (ratio := rates.after.fer / rates.random_median) <= CLEAR_GAIN:
        return []
    notes = [
        "The design is not clearly better than a random relocation:"
        f" its estimate is {ratio:.2g} times their median."
    ]
    if (stays := rates.large + rates.fixed) > CLEAR_GAIN:
        notes.append(
            f"Removing sets cannot halve that rate here. Of its failures, {rates.large:.0%} lie"
            f" near no small set and {rates.fixed:.0%} on sets that no relocation removes, so"
            f" {min(stays, 1):.0%} would stay."
        )
    return notes
