"""One call of `floor`: the steps of a point in their order, and what follows the last point."""

import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Progress, worker_count
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.floors.bounds import Bounds, partial_window
from mdcodes.floors.budget import Budget
from mdcodes.floors.cross_check import affordable_frames, least_telling_noise, noisier
from mdcodes.floors.doubts import about_stopping_sets
from mdcodes.floors.estimate import TELLING_ERRORS, Estimate
from mdcodes.floors.failures import FrameSample
from mdcodes.floors.patterns import PatternSources, worst_patterns
from mdcodes.floors.planting import Planting
from mdcodes.floors.preparation import prepare
from mdcodes.floors.proposal import Library
from mdcodes.floors.repeats import Evidence, run_repeats
from mdcodes.floors.storage import save_estimate, save_evidence, stored_run
from mdcodes.floors.verdict import bounded, checked, doubted, judge
from mdcodes.runtime.workers import Workers
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.results import ResultsFile
from mdcodes.simulation.runner import count_errors
from mdcodes.simulation.statistics import Setting, Tally
from mdtheory.errors import InputError, NotStoredWarning

SAVE_SECONDS = 20


@dataclass(frozen=True)
class Run:
    """What the points of one call share."""

    sources: PatternSources
    bounds: Bounds
    limits: Tally  # of a plain check, with 0 frames if the effort decides
    frames: int
    store: ResultsFile | None

    @classmethod
    def of(
        cls,
        code: Code,
        decoder: AnyDecoder,
        budget: Budget,
        seed: int,
        pool: Workers,
        workers: int | None,
        progress: Progress,
    ) -> Self:
        """One that keeps no frames, and stores nothing."""
        window = partial_window(code, decoder)
        sources = PatternSources(code, window, budget, seed, pool, workers, progress)
        bounds = Bounds(code, decoder, budget, seed, worker_count(workers), progress)
        return cls(sources, bounds, Tally(frame_errors=100), 0, None)

    def point(self, experiment: Experiment, setting: Setting) -> Estimate:
        evidence: Estimate | Evidence = Evidence()
        if self.store and not self.frames:  # a file holds no frames, so a run for them begins anew
            evidence = stored_run(self.store, setting, experiment.seed, self.sources.budget.effort)
        if isinstance(evidence, Estimate):
            estimate = self._with_structures(evidence)
        else:
            estimate = self._estimate(experiment, setting, evidence)
        self.sources.recall(estimate)
        return estimate

    def _estimate(
        self, experiment: Experiment, setting: Setting, evidence: Evidence, step: str = ""
    ) -> Estimate:
        budget, pool, seed = self.sources.budget, self.sources.pool, experiment.seed
        step = step or f"{setting.label} {setting.unit} {setting.x:g}".strip()

        # The plain check comes first, as it tells the pilot run how common failures are.
        most = self.limits.frames or affordable_frames(experiment, budget.check, pool)
        limits = replace(self.limits, frames=most)
        plain = count_errors(experiment, limits, pool, f"{step}, check", self.sources.progress)
        preparing, repeating, drawing = np.random.SeedSequence([seed, experiment.point]).spawn(3)
        plan, bound, searched, doubt = prepare(
            experiment, self.sources, self.bounds, plain, preparing, step
        )
        sample, saved_at = FrameSample(self.frames, drawing), time.monotonic()
        with closing(run_repeats(plan, evidence, repeating, self.frames, budget, pool)) as repeats:
            for repeat in repeats:
                sample.add(repeat.frames, repeat.total)
                self.sources.progress(f"{step}, repeats", evidence.share_done(plan, budget))
                if self.store and time.monotonic() - saved_at >= SAVE_SECONDS:
                    with _going_on_unstored():
                        save_evidence(self.store, setting, seed, budget.effort, evidence)
                    saved_at = time.monotonic()
        estimate = judge(setting, seed, budget, evidence, plain, plan.blind)
        estimate = bounded(replace(estimate, searched=searched), bound, budget.tuning)
        if plain.frame_errors < TELLING_ERRORS:
            complete = searched.stopping_sets
            erased = about_stopping_sets(self.bounds, experiment.law, estimate.fer, complete)
            estimate = doubted(estimate, erased or doubt)
        estimate = self._saved(self._with_structures(estimate))
        return replace(estimate, failing_frames=sample.likelihoods(plan.experiment))

    def look_back(self, experiments: list[Experiment], estimates: list[Estimate]) -> None:
        """Plant the worst sets of the later points on each one, and redo it if it is too low."""
        budget, pool = self.sources.budget, self.sources.pool
        for at, (experiment, own) in enumerate(zip(experiments[:-1], estimates, strict=False)):
            if own.checks[0].telling:
                continue
            self.sources.progress("comparing the points", at / len(estimates))
            seed = np.random.SeedSequence([experiment.seed, experiment.point, 1])
            library = Library(experiment.code, experiment.law, budget.tuning)
            planting = Planting(experiment, library, budget, pool, seed)
            bound = planting.bound(planting.leads([worst_patterns(estimates[at + 1 :])]))
            if bound.fer > budget.tuning.closest * own.fer_high:
                estimates[at] = self._estimate(experiment, own.setting, Evidence())

    def check_for_longer(
        self, experiment: Experiment, estimates: list[Estimate], worst: int
    ) -> None:
        """If that is likely to give the `worst` point a telling count, and the limits allow it."""
        sources, own = self.sources, estimates[worst]
        if self.limits.frames or self.limits.frame_errors < TELLING_ERRORS:
            return
        most = affordable_frames(experiment, sources.budget.long_check, sources.pool)
        if own.fer * most >= 1.5 * TELLING_ERRORS:
            limits = Tally(most, TELLING_ERRORS)
            plain = count_errors(experiment, limits, sources.pool, "longer check", sources.progress)
            check = replace(own.checks[0], frames=plain.frames, frame_errors=plain.frame_errors)
            estimates[worst] = self._saved(checked(replace(own, checks=()), check))

    def check_on_more_noise(
        self, experiment: Experiment, estimates: list[Estimate], worst: int
    ) -> None:
        """For a run whose points all lie beyond plain simulation. Each estimate gets this check."""
        sources, step = self.sources, "check on more noise"
        progress = partial(sources.progress, step)
        if noise := least_telling_noise(experiment, sources.budget, sources.pool, progress):
            limits = Tally(frame_errors=10 * TELLING_ERRORS)
            unsaved = replace(self, limits=limits, frames=0, store=None)
            setting = estimates[worst].setting
            noisy = unsaved._estimate(noisier(experiment, noise), setting, Evidence(), step)
            check = replace(noisy.checks[0], noise=noise)
            estimates[:] = [self._saved(checked(each, check)) for each in estimates]

    def _with_structures(self, estimate: Estimate) -> Estimate:
        patterns = (each.in_code(self.sources.code) for each in estimate.worst_sets)
        return replace(estimate, worst_sets=tuple(patterns))

    def _saved(self, estimate: Estimate) -> Estimate:
        if self.store:
            with _going_on_unstored():
                save_estimate(self.store, estimate)
        return estimate


@contextmanager
def _going_on_unstored() -> Iterator[None]:
    """A file that fails late must not cost the estimates too."""
    try:
        yield
    except InputError as error:
        warnings.warn(f"{error}; the run goes on, and is not stored", NotStoredWarning, 2)
