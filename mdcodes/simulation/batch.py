"""The unit of work that a thread or a cluster's worker runs: a range of frames."""

import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from mdcodes.channels.cell_table import Fill
from mdcodes.channels.law import Law, stages_of
from mdcodes.channels.sampling import drawn, make_source
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.decoding.engines import make_engine
from mdcodes.decoding.outcomes import make_outcomes
from mdcodes.decoding.retry import run_with_retries
from mdcodes.simulation.profile import Stuck, classify
from mdcodes.simulation.statistics import Tally, count_iterations
from mdtheory.errors import InputError

# Part of every results key. Raise it with any change that alters a frame's noise or outcome.
DECODER_VERSION = 1


@dataclass(frozen=True)
class Experiment:
    """All that decides the outcome of a frame, besides its number."""

    code: Code
    law: Law
    decoder: AnyDecoder
    seed: int
    point: int
    version: int = DECODER_VERSION

    def fills(self, first: int, as_llr: bool) -> list[Fill]:
        """The frames from this number on, as the first read and each retry give them."""
        sources = (make_source(self.code, x, self.seed, self.point) for x in stages_of(self.law))
        return [drawn(source, self.code.gf.p, first, as_llr) for source in sources]


@dataclass(frozen=True)
class Batch:
    """The iterations and retries of every frame, and a row of facts for each frame that failed."""

    iterations: Array
    failed: Array
    symbol_errors: Array
    bit_errors: Array
    undetected: Array
    stuck: list[Stuck]
    seconds: float
    retries: Array
    stages: int

    def tally(self, max_errors: int) -> Tally:
        """The totals of all frames, or of those up to the one with the last error allowed."""
        errors = min(max_errors, len(self.failed))
        frames = self.failed[errors - 1] + 1 if errors == max_errors else len(self.iterations)
        sums = (self.symbol_errors, self.bit_errors, self.undetected)
        symbols, bits, undetected = (int(each[:errors].sum()) for each in sums)
        spent, profile = int(self.iterations[:frames].sum()), Counter(self.stuck[:errors])
        reached = (int((self.retries[:frames] >= at).sum()) for at in range(self.stages))
        spread = count_iterations(self.iterations[:frames]), tuple(reached) * (self.stages > 1)
        return Tally(int(frames), errors, symbols, bits, undetected, spent, profile, *spread)


def run_batch(experiment: Experiment, first: int, frames: int) -> Batch:
    if experiment.version != DECODER_VERSION:
        raise InputError("a worker has another version of the decoder: install the same mdcodes")
    code, outcomes = experiment.code, make_outcomes(experiment.code, frames)
    engine = make_engine(code, experiment.decoder)
    stages, began = experiment.fills(first, engine.takes_llr), time.perf_counter()
    retries = run_with_retries(engine, stages, outcomes)
    failed = np.flatnonzero(outcomes.symbol_errors)
    stuck = [
        classify(
            code, outcomes.stuck_columns[at, : outcomes.stuck_a[at]], int(outcomes.stuck_b[at])
        )
        for at in failed
    ]
    facts = outcomes.symbol_errors, outcomes.bit_errors, outcomes.converged
    symbols, bits, undetected = (each[failed] for each in facts)
    seconds = time.perf_counter() - began
    of_failures = failed, symbols, bits, undetected, stuck
    return Batch(outcomes.iterations, *of_failures, seconds, retries, len(stages))
