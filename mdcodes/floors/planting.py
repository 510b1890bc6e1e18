"""Step 2: plant errors on single patterns, to see what this decoder fails on, on this channel.

A planted frame has ordinary noise, but on one pattern, whose cells are tilted towards it. A failure
then counts with the chance of that noise. Rounds of such frames narrow the suspects down to the
*leads*. Fresh frames on the leads give a lower bound, which rests on no search being complete.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from mdcodes.census.beam_search import search_among
from mdcodes.census.error_patterns import (
    Family,
    PatternClass,
    Patterns,
    avoid_shortened,
    columns_of,
    one_of_each_orbit,
    packed,
    values_of,
)
from mdcodes.census.symmetry import Symmetry
from mdcodes.common import Array
from mdcodes.floors.bounds import NO_BOUND, Bound
from mdcodes.floors.budget import Budget
from mdcodes.floors.kernels import LARGEST_ROOT, LEAST_ROOT, POWERS
from mdcodes.floors.proposal import Library, Mixture, Proposal
from mdcodes.floors.splitting import Sampler, TiltedExperiment
from mdcodes.floors.tuning import FloorTuning
from mdcodes.runtime.workers import Workers
from mdcodes.simulation.batch import Experiment

JOBS = 4  # of one round
STAKES = 0.5 ** np.arange(1, 13)
RISK = 1e-4  # that a bound from planting is above the truth


class Lead(NamedTuple):
    """Patterns of one class, each standing for its shifts, and roughly the rate that they cause."""

    patterns: Array
    fer: float


def first_weights(leads: list[Lead], tuning: FloorTuning) -> Array:
    """``[lead, power]``. The rates are rough, so they count by their roots."""
    shares = np.sqrt([each.fer for each in leads])
    return np.outer(shares / shares.sum(), tuning.first_powers)


class Planting:
    """At one point."""

    def __init__(
        self,
        experiment: Experiment,
        library: Library,
        budget: Budget,
        pool: Workers,
        seed: np.random.SeedSequence,
    ) -> None:
        self._experiment, self._budget, self._pool, self._seed = experiment, budget, pool, seed
        self._tuning, self._rng = budget.tuning, np.random.default_rng(seed)
        self._library, self._chain = library, Symmetry(experiment.code)
        self._frames = budget.planted_frames(experiment.code, experiment.decoder)

    def leads(self, sources: Iterable[Patterns]) -> list[Lead]:
        leads, pairs = self._worst_of(self._first_suspects(sources, self._frames)), list[Lead]()
        if leads and self._as_common_as_a_pair(sum(each.fer for each in leads)):
            frames = self._tuning.pair_rounds * self._frames
            for _ in range(self._tuning.pair_steps):
                suspects = self._first_suspects([self._pairs_near(leads + pairs)], frames)
                pairs = self._worst_of(suspects)
        return leads + pairs

    def _as_common_as_a_pair(self, fer: float) -> bool:
        """Of errors, on the BSC that has this channel's Bhattacharyya parameter."""
        log_crossover = 2 * self._library.log_chances.max() - math.log(4)
        of_one_shift = fer / self._library.symmetry.orbit_size
        return bool(math.log(of_one_shift) >= self._tuning.pair_errors * log_crossover)

    def _pairs_near(self, leads: list[Lead]) -> Patterns:
        """Where two errors make the decoder fail, others nearby do too. Their b tells nothing."""
        code, tuning = self._experiment.code, self._tuning
        entries = Counter(entry for each in leads for entry in each.patterns.ravel().tolist())
        worst = np.array(
            [entry for entry, _ in entries.most_common(tuning.paired_errors)], np.int32
        )
        through = np.isin(np.arange(code.n), columns_of(worst))
        limits = self._budget.narrow_width, 0, replace(tuning.beam, largest_a=2)
        joined = search_among(code, np.ones(code.n, bool), through, *limits)
        among = worst[np.transpose(np.triu_indices(len(worst), 1))]
        pairs = np.concatenate([among, *(own for (a, _), own in joined.items() if a == 2)])
        pairs = pairs[np.diff(columns_of(pairs)).ravel() != 0]
        pairs = pairs[avoid_shortened(code, columns_of(pairs))]
        return {(2, 0): one_of_each_orbit(self._library.symmetry, pairs)} if len(pairs) else {}

    def _worst_of(self, suspects: list[tuple[PatternClass, Array]]) -> list[Lead]:
        """By successive halving: each round gives a quarter as many four times the frames."""
        totals, frames = np.zeros(len(suspects)), np.zeros(len(suspects))
        tried, each = np.arange(len(suspects)), len(POWERS)
        for _ in range(self._tuning.planting_rounds):
            if len(tried):
                totals[tried] += self._planted([suspects[at][1] for at in tried], each)
                frames[tried] += each
            tried = tried[np.argsort(-totals[tried], kind="stable")][: -(-len(tried) // 4)]
            tried, each = tried[totals[tried] > 0], 4 * each
        return self._gathered(suspects, totals / frames * self._library.symmetry.orbit_size)

    def bound(self, leads: list[Lead]) -> Bound:
        """A frame counts with 1 / R for all the leads together, so none is counted twice."""
        if not leads:
            return NO_BOUND
        local = first_weights(leads, self._tuning).ravel()
        weights = np.concatenate([local, np.zeros(len(self._library.tilts.taus))])
        tilted = self._share(self._library.proposal([each.patterns for each in leads], weights))
        draws = -(-self._tuning.bound_rounds * self._frames // JOBS)
        jobs = [self._pool.submit(_weights, tilted, draws, seed) for seed in self._seed.spawn(JOBS)]
        fer = least_mean(np.concatenate([job.result() for job in jobs]), JOBS * draws)
        size = max(leads, key=lambda each: each.fer).patterns.shape[1]
        cause = f"from errors planted on sets of size {size}"
        return Bound(fer, NO_BOUND.patterns, cause) if fer >= self._tuning.lowest_rate else NO_BOUND

    def lead_of(self, bound: Bound) -> Lead:
        """All the words or stopping sets of a proved bound."""
        patterns = one_of_each_orbit(self._library.symmetry, bound.patterns)
        likeliest = self._library.ranked(Family(patterns, 1)).patterns[: len(bound.patterns)]
        return Lead(likeliest, bound.fer)

    def _first_suspects(
        self, sources: Iterable[Patterns], frames: int
    ) -> list[tuple[PatternClass, Array]]:
        """The first few of every class come before the rest of any, so a rare one is not lost."""
        groups, priorities = [], []
        for source in filter(None, sources):
            ranked = {each: self._library.ranked(Family(own, 1)) for each, own in source.items()}
            shares = self._library.guessed_shares(ranked)
            for (each, own), share in zip(ranked.items(), shares / shares.max(), strict=True):
                groups.append((each, own.patterns))
                priorities.append(share / np.arange(1, len(own.patterns) + 1))
        if not groups:
            return []
        least = np.sort(np.concatenate(priorities))[-frames // len(POWERS) :][0]
        return [
            (each, pattern)
            for (each, patterns), own in zip(groups, priorities, strict=True)
            for pattern in patterns[own >= least]
        ]

    def _planted(self, patterns: list[Array], each: int) -> Array:
        """For each pattern, the total weight of the failures among that many frames."""
        rows = np.zeros((len(patterns), max(map(len, patterns))), np.int32)  # a zero is no error
        for row, pattern in zip(rows, patterns, strict=True):
            row[: len(pattern)] = pattern
        rows, jobs = np.repeat(rows, each, axis=0), []
        rows = packed(
            self._library.symmetry.at_random(columns_of(rows), self._rng), values_of(rows)
        )
        powers = np.arange(len(rows)) % len(POWERS)
        for own in np.array_split(np.arange(len(rows)), JOBS):
            tilted = self._share(self._library.proposal_of_these([rows[own]], np.zeros(0)))
            jobs.append(self._pool.submit(_own_weights, tilted, powers[own], *self._seed.spawn(1)))
        return np.asarray(np.concatenate([job.result() for job in jobs]).reshape(-1, each).sum(1))

    def _gathered(self, suspects: list[tuple[PatternClass, Array]], fers: Array) -> list[Lead]:
        """The suspects that matter, by class, with their multiples and their places in a chain."""
        code, symmetry, tuning = self._experiment.code, self._library.symmetry, self._tuning
        chosen = dict[PatternClass, list[int]]()
        room = tuning.lead_room * self._budget.library / symmetry.orbit_size
        for number, at in enumerate(np.argsort(-fers, kind="stable").tolist()):
            each, pattern = suspects[at]
            room -= len(pattern) * code.structure.replicas * min(code.q - 1, tuning.lead_multiples)
            full = room < 0 and number >= tuning.fewest_leads
            if full or fers[at] <= tuning.least_lead * fers.max():
                break
            chosen.setdefault(each, []).append(at)
        leads = []
        for own in chosen.values():
            patterns = np.array([suspects[at][1] for at in own])
            columns, rows = self._chain.along_chain(columns_of(patterns))
            patterns = packed(columns, values_of(patterns)[rows])[avoid_shortened(code, columns)]
            patterns = one_of_each_orbit(symmetry, patterns)
            likeliest = self._library.ranked(Family(patterns, 1)).patterns
            patterns = likeliest[: tuning.lead_multiples * len(patterns)]
            leads.append(Lead(patterns, float(fers[own].sum())))
        return sorted(leads, key=lambda each: -each.fer)[: tuning.lead_classes]

    def _share(self, proposal: Proposal) -> object:
        code, decoder = self._experiment.code, self._experiment.decoder
        return self._pool.share(TiltedExperiment(code, decoder, proposal, self._tuning))


def _own_weights(tilted: TiltedExperiment, powers: Array, seed: np.random.SeedSequence) -> Array:
    """One frame for each pattern of the proposal: its weight if it fails, and otherwise 0."""
    sampler = Sampler(tilted, Mixture.LOCAL, np.random.default_rng(seed))
    origins, weights = np.column_stack([np.arange(len(powers)), powers]), np.zeros(len(powers))
    for first in range(0, len(origins), sampler.batch_size):
        own = origins[first : first + sampler.batch_size]
        frames = tilted.proposal.frames_from(own, sampler.rng)
        failed = sampler.failing(frames, np.ones(len(frames), bool))
        densities = tilted.proposal.own_densities(frames[failed], own[failed])
        weights[first + failed] = 1 / densities.mean(axis=1)
    return weights


def _weights(tilted: TiltedExperiment, draws: int, seed: np.random.SeedSequence) -> Array:
    """Of those that fail among these `draws` from the local mixture.

    R cuts off extreme terms. A frame whose own term is among them would weigh too much, and is
    left out, which can only lower the bound.
    """
    sampler, weights = Sampler(tilted, Mixture.LOCAL, np.random.default_rng(seed)), []
    for failing, _ in sampler.drawn(draws, ceiling=np.inf):
        roots = tilted.proposal.own_terms(failing.frames, failing.origins)
        weights.append(1 / failing.R[(roots > 2 * LEAST_ROOT) & (roots < LARGEST_ROOT / 2)])
    return np.concatenate(weights)


def least_mean(values: Array, count: int) -> float:
    """A lower bound on the mean of a law on [0, ∞), from `count` draws: these, and zeros.

    A gambler who stakes a share of the capital on each draw, at odds that are fair for the mean m,
    cannot expect to gain if the mean is at most m. By Markov's inequality, the capital then grows
    1 / `RISK` times only with that risk (Waudby-Smith and Ramdas, 2024). No variance is assumed.
    """

    def surplus(log_mean: float) -> float:
        stakes = STAKES[:, None]
        won = np.log(1 - stakes + stakes * values / math.exp(log_mean)).sum(axis=1)
        capitals = won + (count - len(values)) * np.log1p(-STAKES)
        return float(logsumexp(capitals) - math.log(len(STAKES) / RISK))

    if not values.sum() > 0:
        return 0.0
    highest = math.log(values.sum() / count)
    return math.exp(brentq(surplus, highest - 40, highest)) if surplus(highest - 40) > 0 else 0.0
