"""What the searches may have missed at a point, and the effort that would settle it.

A class is *lighter* than another if it has no more symbols and no more unsatisfied checks. One set
of a lighter class than the leading one can outweigh all that is known, and leaves no trace if it is
missed. Only an exhaustive search rules it out. A larger set can do the same if its a + b is lower.
Where such sets are out of reach, the beam search grows them from small cores, so the survey must be
complete for the cores.
"""

import math
from typing import NamedTuple

import numpy as np

from mdcodes.census.error_patterns import PatternClass
from mdcodes.census.survey import Corner
from mdcodes.channels.law import Law
from mdcodes.common import EFFORTS
from mdcodes.floors.bounds import Bounds, erasure_chances
from mdcodes.floors.estimate import as_ranges
from mdcodes.floors.patterns import PatternSources
from mdcodes.floors.pilot_run import SamplingPlan

MARGIN = 1.5  # on a forecast


class Doubt(NamedTuple):
    """A `grave` one costs a point its trust. Any other is only stated."""

    about: str
    effort: float
    grave: bool

    def __str__(self) -> str:
        cure = f"an effort of about {self.effort:g}" if self.effort <= EFFORTS[1] else "no effort"
        return f"{self.about}; {cure} would settle that"


def survey_for(plan: SamplingPlan, sources: PatternSources, codewords: int) -> Doubt | None:
    """Take the survey as far as this point needs and the effort allows, and say what is left.

    The codewords are known up to the size `codewords`, which the survey need not repeat.
    """
    budget, survey, tuning = sources.budget, sources.survey, sources.budget.tuning
    if plan.gap:
        survey.reach(plan.gap, budget.effort * tuning.wanted_survey)
    if plan.bulk_draws:  # these frames would meet any failure that is as common as the estimate
        return None
    a, b = plan.leading or tuning.largest_required
    most_a, most_b = _largest_required(sources)
    if not b and codewords >= a - 1:
        wanted, required = [], []
    else:
        wanted = _lighter(a, b) if plan.leading else []
        required = _lighter(min(a, most_a), min(b, most_b))
    required += [(size, min(a + b - 1 - size, most_b)) for size in range(a + 1, most_a + 1)]
    if a > tuning.core_size or a + b - 1 > most_a:
        required.append((tuning.core_size, most_b))
    if wanted:
        survey.reach((a, b), budget.effort * tuning.wanted_survey)  # the leading class too
    for corners, work in ((required, tuning.required_survey), (wanted, tuning.wanted_survey)):
        if missing := [each for each in corners if not survey.reach(each, budget.effort * work)]:
            cost = max(survey.forecast(each, budget.effort * work) for each in missing)
            effort = _rounded_up(max(MARGIN * cost / work, MARGIN * budget.effort))
            led = f"({a}, {b}) sets lead" if plan.leading else "no small set leads"
            about = f"{led}, and sets with {as_ranges(missing)} may have been missed"
            return Doubt(about, effort, grave=corners is required)
    return None


def about_stopping_sets(bounds: Bounds, law: Law, fer: float, complete: int) -> Doubt | None:
    """If one that is not ruled out could be erased more often than `fer`."""
    if not (fer and 0 < (chance := erasure_chances(law).max()) < 1):
        return None
    size = int(math.log(fer, chance) * law.bits_per_cell / bounds.code.gf.p)
    if size <= complete or not (effort := bounds.effort_to_rule_out(size)):
        return None
    about = f"stopping sets are ruled out only up to size {complete}, and one of size {size}"
    return Doubt(f"{about} would matter", _rounded_up(effort), grave=True)


def _largest_required(sources: PatternSources) -> PatternClass:
    """Its b is no more than that of an 8-cycle on light columns, or nothing could meet it."""
    a, b = sources.budget.tuning.largest_required
    light = max(3, int(np.quantile(sources.code.column_weights, 0.25)))
    return a, min(b, 4 * (light - 2))


def _lighter(a: int, b: int) -> list[Corner]:
    return [(a - 1, b), (a, b - 1)]


def _rounded_up(effort: float) -> float:
    """To one digit. It stays finite, so that it can be stored."""
    effort = min(effort, 1e30)
    unit = 10.0 ** math.floor(math.log10(effort))
    return float(f"{math.ceil(effort / unit - 1e-9) * unit:.1g}")
