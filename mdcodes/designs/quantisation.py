"""`tune_decoder` chooses the clip, the scale and the offset of integer min-sum for a channel point.

The candidates race on the same frames. Where they fail too seldom at the point, they race on more
noise, with the reads quantised as at the point. That shows the waterfall alone. So errors are then
planted on the code's worst sets, and `floor` decides among those that no other beats in both.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.cell_table import llr_table
from mdcodes.channels.law import Law, cell_table
from mdcodes.codes.code import Code
from mdcodes.common import EFFORTS, MAX_SEED, Array, Progress, no_progress, real
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.engines import check_decoder
from mdcodes.decoding.rules.min_sum import answer_sizes, largest_size
from mdcodes.floors.api import check_size
from mdcodes.floors.budget import Budget, frame_cost, iteration_cost
from mdcodes.floors.cross_check import noisier
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.planting import Planting
from mdcodes.floors.proposal import Library
from mdcodes.floors.run import Run
from mdcodes.floors.tuning import FLOOR_TUNING, FloorTuning
from mdcodes.runtime.workers import open_workers
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.runner import count_errors, listed_channels, make_experiment, make_setting
from mdcodes.simulation.statistics import Tally
from mdtheory.errors import InputError, whole

CLIPS = 2 ** (np.arange(-3, 12) / 4)  # over the median size of a read
SCALES = 1, 0.75, 0.875, 0.625, 0.5  # of two that give the same answers, the earlier is kept
OFFSETS = 0, 1, 0.5, 2  # in steps, of which a message has at most `COARSEST`
COARSEST = 15
ROUND_SECONDS, LEAST_FRAMES = 12, 64  # nominal, at an effort of 1; and for each candidate
ROUND_ERRORS = 30  # that the leader should have
SURVIVORS, FINALISTS = 24, 4  # of a race on more noise, and of the planting after it
FLOOR_EFFORT = 0.05


@dataclass(frozen=True)
class TunedDecoder:
    """The best `decoder` that was found among so many `candidates`.

    Its error rate is `after`, and that of the decoder given is `before`. Both are estimated on
    other frames than the choice was made on.
    """

    decoder: Decoder
    before: Estimate
    after: Estimate
    candidates: int


def tune_decoder(
    code: Code,
    channel: Channel,
    decoder: Decoder,
    *,
    effort: float = 1,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress = no_progress,
    _tuning: FloorTuning = FLOOR_TUNING,
) -> TunedDecoder:
    """Choose the `clip`, `scale` and `offset` of this integer decoder, for the fewest frame errors.

    Its bits, schedule and iterations stay. The choice holds for this point of this channel.
    """
    if not isinstance(decoder, Decoder) or not decoder.bits:
        raise InputError(f"the decoder to tune is integer min-sum: give {argument('bits', ...)}")
    check_decoder(code, decoder)
    effort, seed = real("the effort", effort, *EFFORTS), whole("seed", seed, 0, MAX_SEED)
    if isinstance(channel, Iterable):
        raise InputError("a decoder is tuned for one channel point")
    listed_channels(code, channel, progress)
    experiment = make_experiment(code, channel, decoder, seed)
    check_size(code, experiment.law)
    candidates = list(dict.fromkeys([decoder, *_candidates(decoder, code.q, experiment.law)]))
    budget = Budget(code, decoder.iterations, max(FLOOR_EFFORT * effort, EFFORTS[0]), _tuning)
    with open_workers(workers) as pool:
        run = Run.of(code, decoder, budget, seed, pool, workers, progress)

        def estimate(own: Decoder, seed: int, label: str) -> Estimate:
            setting = make_setting(code, channel, own, label)
            return run.point(replace(experiment, decoder=own, seed=seed), setting)

        ranked = _race(experiment, candidates, effort, run)
        if len(ranked) > 1:
            finalists = dict.fromkeys([*_unbeaten(experiment, ranked, run), decoder])
            ranked = sorted(finalists, key=lambda each: estimate(each, seed, "a finalist").fer)
        fresh = (seed + 1) % MAX_SEED
        before = estimate(decoder, fresh, "as given")
        after = before if ranked[0] == decoder else estimate(ranked[0], fresh, "tuned")
    return TunedDecoder(ranked[0], before, after, len(candidates))


def _candidates(decoder: Decoder, q: int, law: Law) -> Iterator[Decoder]:
    """No two have the same reads and the same answers."""
    largest, seen = largest_size(decoder, q), set[bytes]()
    for clip in _clips(law, q, largest):
        seen.clear()
        for steps, scale in product(OFFSETS, SCALES):
            offset = float(f"{steps * clip / min(largest, COARSEST):.3g}")
            if offset < scale * clip:
                own = replace(decoder, clip=clip, scale=scale, offset=offset)
                if (answers := answer_sizes(own, q)).any() and answers.tobytes() not in seen:
                    seen.add(answers.tobytes())
                    yield own


def _clips(law: Law, q: int, largest: int) -> list[float]:
    """Of those that give the same reads, the one that rounds them least."""
    cells = cell_table(law)
    table = np.vstack([*cells.earlier, cells.believed])
    sizes = abs(llr_table(table)) if q == 2 else -np.log(table)
    chances = np.tile(cells.chances.ravel(), 1 + len(cells.earlier))[:, None] * (sizes > 0)
    if not chances.any():
        return []
    median = np.quantile(sizes, 0.5, weights=chances, method="inverted_cdf")
    exact = [median * largest / read for read in range(1, largest + 1)] * (largest <= COARSEST)
    clips = {float(f"{clip:.3g}") for clip in (*median * CLIPS, *exact) if clip >= 0.01}

    def reads(clip: float) -> Array:
        return np.asarray(np.minimum(np.floor(sizes * largest / clip + 0.5), largest))

    def rounding(clip: float) -> float:
        return float((chances * abs(reads(clip) * clip / largest - sizes)).sum())

    by_reads = {reads(clip).tobytes(): clip for clip in sorted(sorted(clips), key=rounding)[::-1]}
    apart = list[float]()
    for clip in sorted(by_reads.values()):
        if reads(clip).any() and (not apart or clip > 1.06 * apart[-1]):
            apart.append(clip)
    return apart


def _race(experiment: Experiment, ranked: list[Decoder], effort: float, run: Run) -> list[Decoder]:
    """The winner alone if that is on the point's own noise, and else the survivors, best first."""
    code, given = experiment.code, ranked[0]
    cost = frame_cost(code, given) + iteration_cost(code, given) * min(given.iterations, 10)
    for number in range(8):
        frames = max(round(effort * ROUND_SECONDS / cost / len(ranked)), LEAST_FRAMES)
        limits = Tally(frames, min(frames, 10 * ROUND_ERRORS))
        trial = replace(experiment, point=experiment.point ^ number + 1)
        noise, scores = _noise_for(trial, ranked[0], frames, run), {}
        for done, each in enumerate(ranked):
            run.sources.progress(f"{len(ranked)} decoders", done / len(ranked))
            tally = count_errors(_at_noise(trial, each, noise), limits, run.sources.pool)
            scores[each] = tally.frame_errors / tally.frames, tally.total_iterations / tally.frames
        ranked = sorted(ranked, key=scores.__getitem__)
        if noise > 1 and number and len(ranked) <= 3 * SURVIVORS:
            return _survivors(ranked, SURVIVORS)
        if noise > 1:
            ranked = _survivors(ranked, max(len(ranked) // 3, 2 * SURVIVORS))
        elif scores[ranked[0]][0] * frames >= ROUND_ERRORS / 3:
            if len(ranked := ranked[: max(len(ranked) // 3, 1)]) == 1:
                break
        else:  # the point itself has only shown which are far worse than the best
            ranked = [each for each in ranked if scores[each][0] * frames <= ROUND_ERRORS]
    return ranked[:SURVIVORS]


def _survivors(ranked: list[Decoder], count: int) -> list[Decoder]:
    """The best of each clip are among them, since a floor may call for another clip."""
    best_of_clip = {each.saturation: each for each in reversed(ranked)}.values()
    kept = dict.fromkeys([*sorted(best_of_clip, key=ranked.index)[: count // 2], *ranked])
    return sorted(list(kept)[:count], key=ranked.index)


def _noise_for(experiment: Experiment, leader: Decoder, frames: int, run: Run) -> float:
    """About the least at which the leader has `ROUND_ERRORS`, or fails on half the frames."""
    limits = Tally(frames, min(ROUND_ERRORS, frames // 2))

    def fails(power: float) -> bool:
        own = _at_noise(experiment, leader, 1 / power)
        return count_errors(own, limits, run.sources.pool).frame_errors == limits.frame_errors

    if fails(1):
        return 1
    failing, holding = 0.01, 1.0
    for _ in range(8):
        power = (failing + holding) / 2
        failing, holding = (power, holding) if fails(power) else (failing, power)
    return 1 / failing


def _at_noise(experiment: Experiment, decoder: Decoder, noise: float) -> Experiment:
    """Gaussian LLRs shrink with the noise, so there the decoder's range shrinks with them."""
    if not experiment.law.transitions.size:
        clip = max(decoder.saturation / noise, 0.01)
        decoder = replace(decoder, clip=clip, offset=decoder.offset * clip / decoder.saturation)
    own = replace(experiment, decoder=decoder)
    return own if noise == 1 else noisier(own, noise, same_llrs=True)


def _unbeaten(experiment: Experiment, ranked: list[Decoder], run: Run) -> list[Decoder]:
    """Those with a lower planted rate than all that raced better: the first, and the last few."""
    budget, pool, suspects = run.sources.budget, run.sources.pool, run.sources.suspects()
    library, lowest, front = Library(experiment.code, experiment.law, budget.tuning), np.inf, []
    for done, each in enumerate(ranked):
        run.sources.progress("planted errors", done / len(ranked))
        seed = np.random.SeedSequence([experiment.seed, experiment.point, 2])
        planting = Planting(replace(experiment, decoder=each), library, budget, pool, seed)
        if (rate := sum(lead.fer for lead in planting.leads(suspects))) < lowest:
            lowest = rate
            front.append(each)
    return [front[0], *front[1:][-FINALISTS + 1 :]]
