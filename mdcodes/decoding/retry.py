"""Decode again, on further reads, the frames whose failure the decoder has noticed."""

from collections.abc import Sequence

import numpy as np

from mdcodes.channels.cell_table import Fill
from mdcodes.common import Array
from mdcodes.decoding.engines import Engine
from mdcodes.decoding.outcomes import Outcomes, fresh_outcomes


def run_with_retries(engine: Engine, stages: Sequence[Fill], outcomes: Outcomes) -> Array:
    """Give the retries of each frame. Its outcome is the last, with the iterations of all stages.

    Each stage starts from its reads alone. A wrong codeword is not retried, as it looks right.
    """
    engine.run(stages[0], outcomes)
    retries = np.zeros(len(outcomes.iterations), np.uint8)
    for fill in stages[1:]:
        failed = np.flatnonzero(outcomes.converged == 0)
        engine.run(_only(failed, fill), again := fresh_outcomes(outcomes, len(failed)))
        again.iterations[:] += outcomes.iterations[failed]
        for of_all, of_these in zip(outcomes, again, strict=True):
            if len(of_these):
                of_all[failed] = of_these
        retries[failed] += 1
    return retries


def _only(numbers: Array, fill: Fill) -> Fill:
    def filled(first: int, rows: Array) -> None:
        for at, number in enumerate(numbers[first : first + len(rows)].tolist()):
            fill(number, rows[at : at + 1])

    return filled
