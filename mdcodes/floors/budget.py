"""How much work each step gets, in nominal seconds of one core.

Work is counted and never timed, so that a run repeats.
"""

import math
from dataclasses import replace
from math import sqrt
from typing import NamedTuple, Self

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.decoding.decoder import DEFAULT, AnyDecoder, OwnDecoder
from mdcodes.decoding.rules import RULES
from mdcodes.floors.proposal import Proposal
from mdcodes.floors.tuning import FloorTuning

NANOSECOND = 1e-9


def iteration_cost(code: Code, decoder: AnyDecoder = DEFAULT) -> float:
    """Of one frame. A user's decoder need not count its iterations, so they cost nothing here."""
    if isinstance(decoder, OwnDecoder):
        return 0
    per_edge = RULES[decoder.rule].nanoseconds_per_edge(code, decoder)
    share = 1 if decoder.window is None else decoder.window / code.structure.replicas
    return (per_edge * code.edges * share + 20) * NANOSECOND


def frame_cost(code: Code, decoder: AnyDecoder) -> float:
    """Besides its iterations. A user's decoder counts as ours would on a frame that fails."""
    own = iteration_cost(code, decoder) + (2 * code.gf.p + code.q / 2) * code.n * NANOSECOND
    if isinstance(decoder, OwnDecoder):
        return own + decoder.iterations * iteration_cost(code)
    return own * (code.structure.replicas - decoder.window + 1) if decoder.window else own


def draw_cost(cells: int) -> float:
    """Of one frame from a proposal."""
    return (5 * cells + 300) * NANOSECOND


def _is_default(decoder: AnyDecoder) -> bool:
    if isinstance(decoder, OwnDecoder):
        return False
    usual = replace(DEFAULT, clip=DEFAULT.saturation, iterations=decoder.iterations)
    return replace(decoder, clip=decoder.saturation) == usual


class Costs(NamedTuple):
    """Of each step on one frame from a proposal."""

    draw: float
    decode: float  # besides the iterations
    iteration: float
    failure: float
    weigh: float

    @classmethod
    def of(cls, code: Code, decoder: AnyDecoder, proposal: Proposal) -> Self:
        table, cells = proposal.table, proposal.length
        weigh = 0.06 * len(table.errors) + 0.12 * len(table.start) + 4 * cells
        weigh += 10 * len(proposal.weights)
        decode, iteration = frame_cost(code, decoder), iteration_cost(code, decoder)
        failure = iteration * decoder.iterations
        if not _is_default(decoder):  # a window or a user's function spends more between iterations
            failure = max(failure, decode)
        return cls(draw_cost(cells), decode, iteration, failure, weigh * NANOSECOND)


class Budget:
    """Above an effort of 1, the repeats grow in size and in number alike."""

    def __init__(self, code: Code, iterations: int, effort: float, tuning: FloorTuning) -> None:
        self.effort, self.tuning = effort, tuning
        failure, growth = iteration_cost(code) * max(iterations, 10), min(effort, sqrt(effort))
        repeat = float(np.clip(tuning.failures_per_repeat * failure, *tuning.repeat_seconds))
        library = float(np.clip(tuning.library_per_second * failure, *tuning.library_size))
        self.full_repeat = repeat * growth
        self._length = float(np.clip(code.n * code.gf.p / tuning.long_from, 1, tuning.most_length))
        self.library = int(library * min(sqrt(effort), tuning.most_growth))
        width = int(tuning.width_per_second * repeat * min(growth, tuning.most_growth))
        least_width = min(tuning.least_width, 2 * code.edges)
        self.beam_width = max(width, least_width)
        self.narrow_width = max(int(tuning.narrow_beam * width), least_width)
        self.survey = tuning.survey_work * repeat * effort
        self.codeword_effort = tuning.distance_effort * effort
        self.stopping_effort = max(self.codeword_effort, tuning.least_stopping_effort)
        self.precision = tuning.precision * sqrt(self._length / max(effort, 0.5))
        self.check = tuning.check_work * self.full_repeat
        self.long_check = tuning.long_check_work * self.full_repeat

    def planted_frames(self, code: Code, decoder: AnyDecoder) -> int:
        """In one round. About half of them fail, and take all the iterations."""
        cost = frame_cost(code, decoder) + iteration_cost(code, decoder) * decoder.iterations / 2
        cost += draw_cost(code.n * code.gf.p)
        frames = self.tuning.planting_work * self.full_repeat / cost
        return int(np.clip(frames, *self.tuning.planted_frames))

    def repeat(self, fer: float) -> float:
        full = self.tuning.full_from_decades
        decades = -math.log10(fer) if fer > 0 else full
        return self._length * self.full_repeat * min(1, max(1.5, decades) / full) ** 2

    def most_repeats(self, fer: float) -> int:
        affordable = self._length * self.tuning.all_seconds * self.effort / self.repeat(fer)
        return round(min(affordable, self.tuning.repeats[1] * sqrt(max(1, self.effort))))

    def bulk_draws(self, fer: float, cost: float) -> int:
        """In one repeat, of frames that have this `cost`."""
        fewest, most = self.tuning.bulk_errors
        affordable = self.tuning.bulk_work * self.full_repeat / cost
        if fer * affordable < fewest:
            return 0
        return math.ceil(min(affordable, most * sqrt(self.effort) / fer) / self.tuning.repeats[0])

    def repeats_with_bulk(self, work: float) -> int:
        """The most, if each takes this `work` in all."""
        bulk = self.tuning.most_bulk_growth * self.tuning.bulk_work * self.full_repeat
        seconds = self._length * self.tuning.all_seconds * self.effort
        seconds += bulk * sqrt(max(1, self.effort))
        return round(seconds / work)
