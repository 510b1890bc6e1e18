"""Step 7: from the evidence to an interval, and to whether it can be trusted."""

import math
from dataclasses import replace

from mdcodes.floors.bounds import Bound
from mdcodes.floors.budget import Budget
from mdcodes.floors.doubts import Doubt
from mdcodes.floors.estimate import TELLING_ERRORS, Check, Estimate
from mdcodes.floors.repeats import Evidence
from mdcodes.floors.tuning import FloorTuning
from mdcodes.simulation.statistics import Setting, Tally, interval


def judge(
    setting: Setting, seed: int, budget: Budget, evidence: Evidence, plain: Tally, blind: bool
) -> Estimate:
    total, repeats, tuning = sum(evidence.totals), len(evidence.totals), budget.tuning
    gaps = {  # what the patterns that the search lacks may add, as shares of the estimate
        each: mass / total
        for each, (mass, times) in evidence.missed.items()
        if mass > 0 and times >= tuning.fewest_sightings
    }
    fer, width, missed = total / repeats, evidence.half_width(), sum(gaps.values())
    if too_rare := bool(total) and fer < tuning.lowest_rate:
        fer, low, high = 0.0, 0.0, tuning.lowest_rate
    elif total:
        low = fer * math.exp(-tuning.lower_widening * width)
        high = fer * math.exp(tuning.upper_widening * width) * (1 + missed)
    else:
        low, high = 0, interval(plain.frame_errors, plain.frames)[1]
    fer, low, high = (min(each, 1.0) for each in (fer, low, high))
    trusted = lower_bound = False
    if not total:
        reason = "no frame failed, even under the most noise tried: only the upper end is known"
    elif too_rare:
        reason = f"the estimate is below {high:g}, which is the least that can be measured"
    elif missed > tuning.most_missed:
        lower_bound, worst = True, max(gaps, key=lambda each: gaps[each])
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
    elif evidence.unreached > tuning.most_unreached * total:
        lower_bound = True
        reason = "a lower bound: new kinds of failure still turned up at the end; raise the effort"
    elif max(high / fer, fer / low) > tuning.widest:
        reason = f"the repeats differ too much for a factor of {tuning.widest}: raise the effort"
    else:
        trusted, reason = True, f"{repeats} independent repeats agree"
    worst_sets = list(evidence.sets.values())[: tuning.worst_sets]
    estimate = Estimate(
        *(setting, seed, budget.effort, fer, low, high, trusted, lower_bound, reason),
        repeats=repeats,
        decoded_frames=evidence.decoded,
        undetected_share=min(evidence.undetected / total, 1) if total else 0,
        causes=tuple((stuck, mass / total) for stuck, mass in evidence.causes.items()),
        worst_sets=tuple(each._replace(share=each.share / total) for each in worst_sets),
        checks=(),
    )
    return checked(estimate, Check(plain.frames, plain.frame_errors, fer, low, high))


def bounded(estimate: Estimate, bound: Bound, tuning: FloorTuning) -> Estimate:
    """With no rate below the bound. If that is well above the interval, the run was blind."""
    low, fer, high = (max(bound.fer, getattr(estimate, x)) for x in ("fer_low", "fer", "fer_high"))
    if estimate.fer:
        high = estimate.fer_high * (fer / estimate.fer)
        # A bound's patterns make the repeats so steady that they can hide a rare few percent.
        if bound.fer >= tuning.bound_share * fer:
            high = max(high, tuning.closest * fer)
        high = min(1, high)
    raised = replace(estimate, fer=fer, fer_low=low, fer_high=high, at_least=bound.fer)
    if bound.fer and not estimate.fer:
        reason = estimate.reason
    elif bound.fer > tuning.closest * estimate.fer_high:
        reason = f"sampling gave only {estimate.fer:.2g}, so it missed failures; raise the effort"
    else:
        return raised
    reason = f"a lower bound, {bound.cause}; {reason}"
    return replace(raised, trusted=False, lower_bound=True, reason=reason)


def doubted(estimate: Estimate, doubt: Doubt | None) -> Estimate:
    """An estimate that is not trusted keeps its own reason, but for a grave doubt beside it."""
    if not doubt or not (estimate.trusted or doubt.grave):
        return estimate
    if not estimate.trusted:
        return replace(estimate, lower_bound=True, reason=f"{estimate.reason}; also, {doubt}")
    estimate = replace(estimate, settling_effort=doubt.effort)
    if doubt.grave:
        return replace(estimate, trusted=False, lower_bound=True, reason=f"a lower bound: {doubt}")
    return replace(estimate, reason=f"{estimate.reason}, though {doubt}")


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
