"""A threshold with a 95% interval, from independent searches on sampled densities.

Noise carries a finite population across a barrier that would stop the true densities, so each
search leans to the noisy side. Near a threshold the barrier grows as the power 3/2 of the distance,
and the variance falls as the members, so the lean falls as their power 2/3. Searches with two sizes
of population measure it.
"""

import math

import numpy as np
from scipy.stats import t as student

from mdcodes.common import Progress
from mdcodes.decoding.decoder import Decoder
from mdcodes.thresholds.engines.min_sum import MinSum
from mdcodes.thresholds.engines.sampled import Sampled
from mdcodes.thresholds.engines.sampled_min_sum import SampledMinSum
from mdcodes.thresholds.ensemble import Ensemble
from mdcodes.thresholds.family import Family
from mdcodes.thresholds.program import program_of
from mdcodes.thresholds.search import Bracket, Patience, bisect
from mdtheory.errors import LimitError

REPEATS, SMALLER = 4, 8  # searches of each size, and the factor between the sizes
FEWEST, MOST, IN_ALL = 1024, 32_768, 1_200_000  # members: of one density, and of all over GF(4)
MAX_BYTES = 2**31


def sampled_bracket(
    ensemble: Ensemble,
    decoder: Decoder,
    family: Family,
    guess: tuple[float, float],
    patience: Patience,
    effort: float,
    rng: np.random.Generator,
    progress: Progress,
) -> Bracket:
    """The ends of the interval. The lean is taken off, and half of it is added to the margin."""
    program, q = program_of(ensemble, share_reads=False), ensemble.q
    usual = min(max(IN_ALL * 4 / q / program.densities, FEWEST), MOST)
    members = max(round(effort * usual), FEWEST)
    if members * q * program.densities * 8 > MAX_BYTES:
        raise LimitError(f"the samples would take over {MAX_BYTES >> 30} GiB: lower the effort")
    sizes = [members // SMALLER] * REPEATS + [members] * REPEATS
    found, width, toward_noise = list[float](), 0.0, math.copysign(1, guess[1] - guess[0])
    lowest, highest = sorted((family.quietest, family.noisiest))
    for number, size in enumerate(sizes):

        def report(step: str, _: float, done: float = sum(sizes[:number]) / sum(sizes)) -> None:
            progress(step, done)

        engine = (
            SampledMinSum(program, q, size, rng, decoder)
            if decoder.rule == MinSum.rule
            else Sampled(program, q, size, rng)
        )
        ends = bisect(engine, family, guess, patience, report)
        if ends.good is None or ends.bad is None:
            return ends
        found.append((ends.good + ends.bad) / 2)
        width, step = abs(ends.good - ends.bad), 2 * patience.precision * family.scale(found[-1])
        near = np.clip(found[-1] + toward_noise * np.array([-step, step]), lowest, highest)
        guess = float(near[0]), float(near[1])
    small, large = np.reshape(found, (2, REPEATS))
    share = 1 / (SMALLER ** (2 / 3) - 1)
    lean = share * (small.mean() - large.mean())
    variance = ((1 + share) ** 2 * large.var(ddof=1) + share**2 * small.var(ddof=1)) / REPEATS
    margin = student.ppf(0.975, REPEATS - 1) * math.sqrt(variance) + abs(lean) / 2 + width
    value = large.mean() - lean
    good, bad = np.clip(value + toward_noise * np.array([-margin, margin]), lowest, highest)
    return Bracket(float(good), float(bad))
