"""From the repeats to an interval, and to whether it can be trusted."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from mdcodes.floors.estimates import TELLING_ERRORS, Check, Estimate, TrappingSet
from mdcodes.floors.evidence import Evidence
from mdcodes.floors.orbits import VALUE_BITS, VALUE_MASK
from mdcodes.simulation.statistics import CONFIDENCE, Setting, Tally, interval

# Repeats are skewed to the right, so a run that lacks their rare large values also looks steady.
LOWER_WIDTH, UPPER_WIDTH = 1.1, 1.6
WIDEST = 2
MOST_UNREACHED, MOST_MISSED = 0.25, 0.4
WORST_SETS = 20


def half_width(totals: list[float]) -> float:
    """Student's, of the logarithm of the mean."""
    if len(totals) < 2 or not any(totals):
        return math.inf
    error = np.std(np.divide(totals, np.mean(totals)), ddof=1) / math.sqrt(len(totals))
    return float(stdtrit(len(totals) - 1, (1 + CONFIDENCE) / 2) * error)


def judge(
    setting: Setting, seed: int, effort: float, evidence: Evidence, plain: Tally, blind: bool
) -> Estimate:
    total, repeats = sum(evidence.totals), len(evidence.totals)
    fer, width, shortfalls = total / repeats, half_width(evidence.totals), evidence.shortfalls()
    missed, trusted, lower_bound = sum(shortfalls.values()), False, False
    if total:
        low = fer * math.exp(-LOWER_WIDTH * width)
        high = fer * math.exp(UPPER_WIDTH * width) * (1 + missed)
    else:
        low, high = 0, interval(plain.frame_errors, plain.frames)[1]
    fer, low, high = (min(each, 1.0) for each in (fer, low, high))
    if not total:
        reason = "no frame failed, even under the most noise tried: only the upper end is known"
    elif missed > MOST_MISSED:
        lower_bound, worst = True, max(shortfalls, key=lambda each: shortfalls[each])
        reason = (
            f"a lower bound: the search lacks many {worst} patterns, and such gaps may hide"
            f" {missed:.0%} more failures; raise the effort"
        )
    elif blind and plain.frame_errors < TELLING_ERRORS:
        lower_bound = True
        reason = (
            "a lower bound: this is the waterfall alone, as the decoder fails on none of the small"
            " sets found; a floor would lie on larger ones"
        )
    elif evidence.unreached > MOST_UNREACHED * total:
        lower_bound = True
        reason = "a lower bound: new kinds of failure still turned up at the end; raise the effort"
    elif max(high / fer, fer / low) > WIDEST:
        reason = f"the repeats differ too much for a factor of {WIDEST}: raise the effort"
    else:
        trusted, reason = True, f"{repeats} independent repeats agree"
    sets = (
        TrappingSet(
            tuple(entry >> VALUE_BITS for entry in each.pattern),
            tuple(entry & VALUE_MASK for entry in each.pattern),
            each.stuck,
            each.mass / total,
        )
        for each in list(evidence.sets.values())[:WORST_SETS]
    )
    estimate = Estimate(
        *(setting, seed, effort, fer, low, high, trusted, lower_bound, reason),
        repeats=repeats,
        decoded_frames=evidence.decoded,
        undetected_share=min(evidence.undetected / total, 1) if total else 0,
        causes=tuple((stuck, mass / total) for stuck, mass in evidence.causes.items()),
        worst_sets=tuple(sets),
        checks=(),
    )
    return checked(estimate, Check(plain.frames, plain.frame_errors, fer, low, high))


def checked(estimate: Estimate, check: Check) -> Estimate:
    estimate = replace(estimate, checks=(*estimate.checks, check))
    if check.agrees:
        return estimate
    too_low = check.noise == 1 and check.frame_errors > check.fer * check.frames
    reason = f"a lower bound: {check}" if too_low else str(check)
    if estimate.lower_bound and not too_low:
        reason = f"{estimate.reason}; and {check}"
    return replace(
        estimate, trusted=False, lower_bound=estimate.lower_bound or too_low, reason=reason
    )
