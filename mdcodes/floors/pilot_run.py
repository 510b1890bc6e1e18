"""Step 4: fit the proposal and the cuts to one point, by rounds of trial frames.

No frame of these rounds enters the estimate, so however well or badly they go, they add no bias.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mdcodes.census.error_patterns import Family, PatternClass, orbit_keys
from mdcodes.common import Array
from mdcodes.floors.budget import Budget, Costs
from mdcodes.floors.failures import Failure, diagnose
from mdcodes.floors.kernels import POWERS
from mdcodes.floors.patterns import PatternSources
from mdcodes.floors.planting import Lead, first_weights
from mdcodes.floors.proposal import Library, Mixture, Proposal
from mdcodes.floors.splitting import (
    CELLS_AT_ONCE,
    FailingFrames,
    Reservoir,
    Sampler,
    SplittingPlan,
    TiltedExperiment,
    split,
)
from mdcodes.floors.tuning import FloorTuning
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.statistics import Tally


class Coverage(NamedTuple):
    """Of one class: the sorted keys of the `orbits` in the proposal, and what each stands for.

    That is the failures of the whole class that one failure on the orbit implies.
    """

    orbits: Array
    stands_for: Array

    def implied_by(self, orbit: int) -> float:
        at = np.searchsorted(self.orbits, np.uint64(orbit))
        return float(self.stands_for[at]) if np.uint64(orbit) in self.orbits[at : at + 1] else 0


@dataclass(frozen=True)
class SamplingPlan:
    """A repeat runs the splitting of each mixture with its chance, and divides the result by that.

    A plan is `blind` if no listed pattern was seen to make the decoder fail. Half of the trial
    failures were on the `leading` class or a smaller one. The patterns that are lacking from the
    class `gap` may hide many failures.
    """

    experiment: TiltedExperiment
    splittings: tuple[SplittingPlan, ...]
    chances: tuple[float, ...]
    bulk_draws: int
    most_repeats: int
    blind: bool
    fer: float  # a rough one, from the trial frames
    coverage: dict[PatternClass, Coverage]
    leading: PatternClass | None = None
    gap: PatternClass | None = None

    @property
    def in_floor(self) -> bool:
        """Whether the listed patterns explain more than a minor share of the failures."""
        return self.chances[Mixture.LOCAL] == 1


class Pilot(NamedTuple):
    """One round of one mixture. `uses` is the part of the `masses` that each component explains."""

    mixture: Mixture
    cuts: list[float]
    masses: list[float]
    uses: Array
    failures: list[Failure]
    draw_cost: float
    move_cost: float

    @property
    def total(self) -> float:
        return sum(self.masses)


def pilot_run(
    experiment: Experiment,
    library: Library,
    sources: PatternSources,
    plain: Tally,
    seed: np.random.SeedSequence,
    step: str,
    leads: list[Lead],
) -> SamplingPlan:
    """`plain` gives a first idea of the rate: common failures need less work than rare ones.

    The `leads` are patterns that are known to matter. Every round draws all of them.
    """
    budget, tuning, pool = sources.budget, sources.budget.tuning, sources.pool
    families, fer = sources.families(), plain.frame_errors / plain.frames
    fit = ProposalFit(library, families, leads, budget)
    pilots: dict[Mixture, list[Pilot]] = {mixture: [] for mixture in Mixture}
    mixtures = list(Mixture)
    for number, round_seed in enumerate(seed.spawn(tuning.pilot_rounds)):
        sources.progress(step, number / tuning.pilot_rounds)
        tilted = TiltedExperiment(experiment.code, experiment.decoder, fit.proposal(), tuning)
        shared, pairs = pool.share(tilted), zip(mixtures, round_seed.spawn(2), strict=True)
        jobs = [pool.submit(_pilot, shared, each, budget.repeat(fer), own) for each, own in pairs]
        new: list[Pilot] = [job.result() for job in jobs]
        for pilot in new:
            pilots[pilot.mixture].append(pilot)
        masses = np.array([np.mean([each.total for each in own[-3:]]) for own in pilots.values()])
        fer, shares = masses.sum(), masses / masses.sum() if masses.any() else np.full(2, 0.5)
        if number == tuning.pilot_rounds - 1:
            break
        for mixture in dict.fromkeys(mixtures):
            uses = np.sum([pilot.uses for pilot in new if pilot.mixture == mixture], axis=0)
            fit.learn(mixture, uses[tilted.proposal.components(mixture)])
        fit.see([failure for pilot in new for failure in pilot.failures])
        if not number:  # the first round rests on guesses, and is too rough to act on
            continue
        if shares.min() < tuning.negligible:
            mixtures = [Mixture(int(shares.argmax()))] * 2
        idle = shares[Mixture.LOCAL] < tuning.negligible**2
        fit.room = int(budget.library * (tuning.idle_room if idle else 1))
    coverage = fit.coverage(sources.survey.families)
    plan = _frozen_plan(tilted, pilots, shares, fer, plain, budget, coverage)
    classes = _shares_of_classes([pilot for own in pilots.values() for pilot in own[-2:]])
    return replace(plan, leading=_leading(classes), gap=_largest_gap(families, classes, tuning))


def _shares_of_classes(pilots: list[Pilot]) -> dict[PatternClass, float]:
    """Of all the failures. Those near no small set are left out."""
    shares, total = defaultdict[PatternClass, float](float), sum(each.total for each in pilots)
    for pilot in pilots:
        for failure in pilot.failures:
            if failure.pattern:
                shares[failure.pattern_class] += pilot.total / total / len(pilot.failures)
    return dict(sorted(shares.items()))


def _leading(shares: dict[PatternClass, float]) -> PatternClass | None:
    running = zip(shares, accumulate(shares.values()), strict=True)
    return next((each for each, share in running if share >= 0.5), None)


def _largest_gap(
    families: dict[PatternClass, Family], shares: dict[PatternClass, float], tuning: FloorTuning
) -> PatternClass | None:
    hidden = {c: x * (1 / families[c].found - 1) for c, x in shares.items() if c in families}
    hidden = {each: x for each, x in hidden.items() if shares[each] > tuning.minor_share}
    gap = max(hidden, key=lambda each: hidden[each], default=None)
    return gap if gap and hidden[gap] > tuning.worth_a_census else None


def _frozen_plan(
    tilted: TiltedExperiment,
    pilots: dict[Mixture, list[Pilot]],
    shares: Array,
    fer: float,
    plain: Tally,
    budget: Budget,
    coverage: dict[PatternClass, Coverage],
) -> SamplingPlan:
    """Divide a repeat's work among the bulk and the mixtures, by their `shares` of the `fer`."""
    costs = Costs.of(tilted.code, tilted.decoder, tilted.proposal)
    bulk_cost = costs.draw + costs.decode + costs.iteration * plain.total_iterations / plain.frames
    bulk_draws = budget.bulk_draws(max(fer, plain.frame_errors / plain.frames), bulk_cost)
    work = max(budget.repeat(fer), min(budget.full_repeat, bulk_draws * bulk_cost))
    minor, most_repeats = shares < tilted.tuning.minor_share, budget.most_repeats(fer)
    parts = np.ones(2) if minor.any() else np.sqrt(shares) / np.sqrt(shares).sum()

    def splittings(tilted: TiltedExperiment) -> tuple[SplittingPlan, ...]:
        return tuple(_splitting(tilted, pilots[each][-1], parts[each] * work) for each in Mixture)

    if bulk_draws:
        # As in the balance heuristic, each law counts by the number of its draws.
        bulk = float(bulk_draws / np.mean([each.draws for each in splittings(tilted)]))
        tilted = replace(tilted, proposal=replace(tilted.proposal, bulk=bulk))
        most_repeats = min(most_repeats, budget.repeats_with_bulk(work + bulk_draws * bulk_cost))
    chances = tuple(np.where(minor, tilted.tuning.minor_chance, 1).tolist())
    blind = not any(pilot.total for pilot in pilots[Mixture.LOCAL])
    return SamplingPlan(
        tilted, splittings(tilted), chances, bulk_draws, most_repeats, blind, fer, coverage
    )


def _splitting(tilted: TiltedExperiment, pilot: Pilot, work: float) -> SplittingPlan:
    """The more of the failures the draws reach by themselves, the more of the work they get."""
    near = sum(pilot.masses[:2]) / pilot.total if pilot.total else 1
    negligible = 2 * tilted.tuning.negligible * pilot.total
    spent = len(pilot.cuts) > 3 and sum(pilot.masses[-3:]) < negligible
    cuts = tuple(pilot.cuts[:-1] if spent else pilot.cuts)
    cuts = cuts[: 1 + sum(cut > tilted.proposal.bulk for cut in cuts)]  # R is hardly ever lower
    drawing, bands = (0.4 + 0.35 * near) * work, max(1, len(cuts) - 1)
    moves_in_a_band = (work - drawing) / pilot.move_cost / bands
    chains = _chains(tilted, moves_in_a_band)
    draws = max(2 * chains, int(drawing / pilot.draw_cost))
    return SplittingPlan(draws, cuts, chains, max(2, round(moves_in_a_band / chains)))


def _chains(tilted: TiltedExperiment, moves_in_a_band: float) -> int:
    """Whole vectors of the decoder."""
    fewest, most = tilted.tuning.chains
    most = min(most, max(16, CELLS_AT_ONCE // tilted.proposal.length))
    return min(max(fewest, int(moves_in_a_band / tilted.tuning.moves)), most) // 16 * 16


def _pilot(
    tilted: TiltedExperiment, mixture: Mixture, work: float, seed: np.random.SeedSequence
) -> Pilot:
    """A trial of the splitting, which chooses its cuts as it goes and notes what it meets."""
    sampler, tuning = Sampler(tilted, mixture, np.random.default_rng(seed)), tilted.tuning
    move_cost = sampler.costs.failure + sampler.costs.weigh
    moving = (1 - tuning.probe_share - tuning.draw_share) * work
    chains = _chains(tilted, moves_in_a_band := moving / move_cost / tuning.usual_bands)
    second_cut, draw_cost = _probe(sampler, work, chains, tuning)
    uses = np.zeros(len(tilted.proposal.weights))
    if second_cut == np.inf:
        return Pilot(mixture, [1], [0, 0], uses, [], draw_cost, move_cost)
    sample = Reservoir(tuning.pilot_failures, sampler.rng)

    def observe(failing: FailingFrames, masses: Array) -> None:
        uses[:] += (failing.densities * (masses / failing.R)[:, None]).sum(axis=0)
        sample.add(failing, masses)

    def next_cut(cuts: list[float], masses: list[float], R: Array) -> float:
        spent = len(masses) > 2 and masses[-1] < min(tuning.negligible * sum(masses), masses[-2])
        if spent or cuts[-1] < tuning.lowest_cut or len(cuts) == tuning.most_bands:
            return 0
        return min(cuts[-1] / tuning.cut_ratio, float(np.quantile(R, tuning.survivors)))

    draws = max(2 * chains, int(tuning.draw_share * work / draw_cost))
    moves = min(max(2, round(moves_in_a_band / chains)), tuning.moves)
    plan = SplittingPlan(draws, (tuning.cut_ratio * second_cut, second_cut), chains, moves)
    cuts, masses = split(sampler, plan, observe, next_cut)
    failures = diagnose(tilted, sample.take().frames) if sample.total else []
    return Pilot(mixture, cuts, masses, uses, failures, draw_cost, move_cost)


def _probe(sampler: Sampler, work: float, chains: int, tuning: FloorTuning) -> tuple[float, float]:
    """The cut below which the draws give each chain a start of its own, and the cost of a draw."""
    cut, drawn, R, size = np.inf, 0, np.zeros(0), 2 * tuning.chains[0]
    while True:
        before = sampler.work
        R = np.sort(np.concatenate([R, sampler.draw(size, cut)[0].R]))
        drawn, cost = drawn + size, (sampler.work - before) / size
        if len(R):
            wanted = chains * drawn * cost / (tuning.draw_share * work)
            cut = float(R[min(int(wanted), len(R) // 3)])
        if sampler.work >= tuning.probe_share * work and drawn > size:
            return cut, cost
        size = min(drawn // 2 + tuning.chains[0], sampler.batch_size)


class ProposalFit:
    """The patterns and the weights of the proposal, which move towards the failures that are met.

    The leads, and patterns that the decoder was seen to stick on, get components of their own.
    """

    def __init__(
        self,
        library: Library,
        families: dict[PatternClass, Family],
        leads: list[Lead],
        budget: Budget,
    ) -> None:
        self.room, self._tuning = budget.library, budget.tuning
        self._library = library
        self._classes = {each: library.ranked(family) for each, family in families.items()}
        self._guess = dict(zip(families, library.guessed_shares(self._classes), strict=True))
        self._powers = np.array(self._tuning.first_powers)
        self._weights = {each: share * self._powers for each, share in self._guess.items()}
        self._worth = {each: share / self._chance(each) for each, share in self._guess.items()}
        levels = len(library.tilts.taus)
        self._levels = self._even_levels = np.full(levels, 1 / levels)
        self._seen: dict[PatternClass, Counter[tuple[int, ...]]] = defaultdict(Counter)
        self._seen_weights: dict[PatternClass, Array] = {}
        self._counts: dict[PatternClass, int] = {}
        self._leads = [each.patterns for each in leads]
        self._lead_weights = self._lead_guess = first_weights(leads, self._tuning)

    def _chance(self, each: PatternClass, count: int | None = None) -> float:
        return float(self._classes[each].chances[:count].sum())

    def proposal(self) -> Proposal:
        """The next call of `learn` or `coverage` is about this proposal."""
        library, seen_room = self._library, self._tuning.seen_room
        self._counts = library.choose(self._classes, self._worth, int((1 - seen_room) * self.room))
        classes = [self._classes[each].patterns[:n] for each, n in self._counts.items()]
        for a, b in self._seen_weights:
            room = seen_room * self.room / len(self._seen_weights) / library.symmetry.orbit_size
            often = self._seen[a, b].most_common(max(1, int(room / a)))
            classes.append(np.array([pattern for pattern, _ in often], np.int32))
        rows = [*(self._weights[each] for each in self._counts), *self._seen_weights.values()]
        classes, rows = [*classes, *self._leads], [*rows, *self._lead_weights]
        weights = np.concatenate([np.ravel(rows) / np.sum(rows), self._levels])
        return library.proposal(classes, weights)

    def learn(self, mixture: Mixture, uses: Array) -> None:
        """One damped step of expectation–maximisation."""
        if not uses.sum() > 0:
            return
        learned, guessed = self._tuning.learned * (uses / uses.sum()), self._tuning.guessed
        kept = 1 - self._tuning.learned - guessed
        if mixture == Mixture.GLOBAL:
            self._levels = kept * self._levels + learned + guessed * self._even_levels
            return
        rows = learned.reshape(-1, len(POWERS))
        listed = dict(zip(self._counts, rows, strict=False))
        for each, share in self._guess.items():
            own = listed.get(each, np.zeros(len(POWERS)))
            self._weights[each] = kept * self._weights[each] + own + guessed * share * self._powers
            worth = kept * self._worth[each] + own.sum() / self._chance(
                each, self._counts.get(each)
            )
            self._worth[each] = worth + guessed * share / self._chance(each)
        for each, row in zip(self._seen_weights, rows[len(listed) :], strict=False):
            self._seen_weights[each] = kept * self._seen_weights[each] + row
        of_leads = rows[len(rows) - len(self._leads) :] + guessed**2 * self._lead_guess
        self._lead_weights = kept * self._lead_weights + of_leads

    def see(self, failures: list[Failure]) -> None:
        classes = Counter(each.pattern_class for each in failures if each.pattern)
        for each in classes.keys() & self._guess.keys():
            share = self._tuning.stuck_weight * classes[each] / len(failures)
            self._weights[each] += max(0, share - self._weights[each].sum()) * self._powers
            self._worth[each] = max(self._worth[each], share / self._chance(each))
        for failure in failures:
            self._seen[failure.pattern_class][failure.pattern] += 1
        for each, count in classes.most_common(self._tuning.seen_classes):
            share = self._tuning.seen_weight * count / len(failures)
            self._seen_weights.setdefault(each, share * self._powers)

    def coverage(self, surveyed: dict[PatternClass, Family]) -> dict[PatternClass, Coverage]:
        """A pattern stands for those that had no room, and for those that the search lacks.

        But a lead was picked for its harm, and so stands for none of the former. And a leafless
        set stands for none of the latter, if the survey has them all.
        """
        keys_of, none = partial(orbit_keys, self._library.symmetry), np.zeros(0, np.uint64)
        leads, coverage = np.concatenate([none, *map(keys_of, self._leads)]), {}
        complete = {each: keys_of(f.patterns) for each, f in surveyed.items() if f.found == 1}
        for each, count in self._counts.items():
            patterns, chances, _, whole = self._classes[each]
            keys = keys_of(patterns)
            taken, lead = np.isin(keys, keys[:count]), np.isin(keys, leads)
            sure = np.isin(keys, complete.get(each, none))
            stands_for = np.where(lead, 1, chances.sum() / chances[taken].sum())
            if not sure.all():
                stands_for[~sure] *= 1 + max(0, whole - chances.sum()) / chances[~sure].sum()
            orbits, first = np.unique(keys[taken | lead], return_index=True)
            coverage[each] = Coverage(orbits, stands_for[taken | lead][first])
        return coverage
