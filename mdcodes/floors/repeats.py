"""Step 6: independent repeats of a frozen plan, and the evidence that they add up to.

A repeat is the unit of work that a thread or a cluster's worker runs. Repeats are added in order,
so a result depends on the seed alone.
"""

import math
from collections import Counter, deque
from collections.abc import Generator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from mdcodes.census.error_patterns import PatternClass
from mdcodes.census.symmetry import Symmetry
from mdcodes.common import Array
from mdcodes.floors.budget import Budget
from mdcodes.floors.estimate import ErrorPattern
from mdcodes.floors.failures import Failure, diagnose, identified, unpacked
from mdcodes.floors.pilot_run import Coverage, SamplingPlan
from mdcodes.floors.proposal import Mixture
from mdcodes.floors.splitting import FailingFrames, Reservoir, Sampler, split
from mdcodes.floors.tuning import METHOD_VERSION, FloorTuning
from mdcodes.runtime.workers import Workers
from mdcodes.simulation.profile import Stuck
from mdcodes.simulation.statistics import CONFIDENCE
from mdtheory.errors import InputError


class Repeat(NamedTuple):
    """`unreached` is the part of the `total` that lay below the last cut of the splitting.

    The `failures` are drawn by their probability, and the `frames` are some of theirs.
    """

    total: float
    unreached: float
    decoded: int
    failures: list[Failure]
    frames: Array


def run_repeat(
    plan: SamplingPlan, seed: np.random.SeedSequence, frames: int, version: int
) -> Repeat:
    if version != METHOD_VERSION:
        raise InputError("a worker has another version of the estimator: install the same mdcodes")
    tilted, tuning, rng = plan.experiment, plan.experiment.tuning, np.random.default_rng(seed)
    sample, unreached, decoded = Reservoir(tuning.failures_diagnosed, rng), 0.0, 0

    def observe(chance: float, failing: FailingFrames, masses: Array) -> None:
        sample.add(failing, masses / chance)

    for mixture, splitting, chance in zip(Mixture, plan.splittings, plan.chances, strict=True):
        if rng.random() < chance:
            sampler = Sampler(tilted, mixture, rng)
            cuts, masses = split(sampler, splitting, partial(observe, chance))
            if cuts[-1] > max(tuning.lowest_cut, tilted.proposal.bulk):
                unreached += masses[-1] / chance
            decoded += sampler.decoded
    if plan.bulk_draws:
        sampler = Sampler(tilted, Mixture.GLOBAL, rng)
        sampler.count_bulk(plan.bulk_draws, sample.add)
        decoded += sampler.decoded
    if not sample.total:
        return Repeat(0, 0, decoded, [], np.zeros((0, tilted.proposal.length), np.uint32))
    failing, symmetry = sample.take().frames, Symmetry.of_decoding(tilted.code)
    failures = [identified(symmetry, each) for each in diagnose(tilted, failing)]
    kept = failing[rng.permutation(len(failing))[:frames]]
    return Repeat(sample.total, unreached, decoded, failures, kept)


@dataclass
class Evidence:
    """What the repeats of one point have shown so far. It is all that a later run needs to go on.

    Every mass, and the `share` of a set, is a sum over the repeats. Only the largest `causes` and
    `sets` are kept, the latter by orbit. `missed` has, for each class, the mass that its patterns
    outside the proposal should have had but were not seen to have, and the number of repeats in
    which its listed patterns were seen.
    """

    totals: list[float] = field(default_factory=list)
    unreached: float = 0
    undetected: float = 0
    decoded: int = 0
    causes: dict[Stuck, float] = field(default_factory=dict)
    sets: dict[int, ErrorPattern] = field(default_factory=dict)
    missed: dict[PatternClass, tuple[float, int]] = field(default_factory=dict)

    def add(
        self, repeat: Repeat, coverage: dict[PatternClass, Coverage], tuning: FloorTuning
    ) -> None:
        self.totals.append(repeat.total)
        self.unreached += repeat.unreached
        self.decoded += repeat.decoded
        seen = set[PatternClass]()
        for failure, count in Counter(repeat.failures).items():
            mass, stuck = repeat.total * count / len(repeat.failures), failure.stuck
            self.undetected += mass * failure.undetected
            self.causes[stuck] = self.causes.get(stuck, 0) + mass
            if failure.pattern:
                old = self.sets.get(failure.orbit) or unpacked(failure.pattern, stuck, 0)
                self.sets[failure.orbit] = old._replace(stuck=stuck, share=old.share + mass)
            if (each := failure.pattern_class) in coverage:
                missed, times = self.missed.get(each, (0, 0))
                if implied := coverage[each].implied_by(failure.orbit):
                    times += each not in seen
                    seen.add(each)
                self.missed[each] = missed + mass * (implied - 1), times
        causes = sorted(self.causes.items(), key=lambda item: -item[1])
        sets = sorted(self.sets.items(), key=lambda item: -item[1].share)
        self.causes, self.sets = dict(causes[: tuning.causes_kept]), dict(sets[: tuning.sets_kept])

    def half_width(self) -> float:
        """Of Student's interval for the logarithm of the mean."""
        if (repeats := len(self.totals)) < 2 or not any(self.totals):
            return math.inf
        error = np.std(np.divide(self.totals, np.mean(self.totals)), ddof=1) / math.sqrt(repeats)
        return float(stdtrit(repeats - 1, (1 + CONFIDENCE) / 2) * error)

    def share_done(self, plan: SamplingPlan, budget: Budget) -> float:
        """1 once the interval is narrow enough, or the work is spent."""
        done, hopeless, fewest = len(self.totals), not any(self.totals), budget.tuning.repeats[0]
        precise = (budget.precision / max(self.half_width(), 1e-9)) ** 2
        return min(1, done / fewest, max(done / plan.most_repeats, precise, hopeless))


def run_repeats(
    plan: SamplingPlan,
    evidence: Evidence,
    seeds: np.random.SeedSequence,
    frames: int,
    budget: Budget,
    pool: Workers,
) -> Generator[Repeat, None, None]:
    """The repeats that are still wanted, each as soon as it is added to the `evidence`."""
    running: deque[Any] = deque()
    shared, stride = pool.share(plan), budget.tuning.stride
    try:
        while (done := len(evidence.totals)) % stride or evidence.share_done(plan, budget) < 1:
            # Work past the next look at the interval may be wasted, so it only fills idle workers.
            last_look, threads = done - done % stride, pool.threads()
            sure = max(budget.tuning.repeats[0], last_look + stride)
            end = max(min(sure, done + 2 * threads), last_look + threads)
            for number in range(done + len(running), end):
                seed = np.random.SeedSequence(seeds.entropy, spawn_key=(*seeds.spawn_key, number))
                running.append(pool.submit(run_repeat, shared, seed, frames, METHOD_VERSION))
            evidence.add(repeat := running.popleft().result(), plan.coverage, budget.tuning)
            yield repeat
    finally:
        for future in running:
            future.cancel()
