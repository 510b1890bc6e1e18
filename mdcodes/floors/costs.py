"""Work, in nominal seconds of one core. It is counted and never timed, so that a run repeats."""

from dataclasses import dataclass

from mdcodes.codes.code import Code
from mdcodes.floors.mixture import Mixture

NANOSECOND = 1e-9


def iteration_cost(code: Code) -> float:
    """Of one frame."""
    per_edge = 0.5 if code.q == 2 else 0.16 * code.q * code.gf.p
    return (per_edge * code.edges + 20) * NANOSECOND


def plain_frame_cost(code: Code) -> float:
    """Besides its iterations."""
    return iteration_cost(code) + (2 * code.gf.p + code.q / 2) * code.n * NANOSECOND


@dataclass(frozen=True)
class Costs:
    """Of each step on one frame."""

    draw: float
    decode: float  # besides the iterations
    iteration: float
    weigh: float


def costs_of(code: Code, mixture: Mixture) -> Costs:
    library, cells = mixture.library, mixture.length
    weigh = 0.06 * len(library.errors) + 0.12 * len(library.start) + 4 * cells
    weigh += 10 * len(mixture.weights)
    draw = (5 * cells + 300) * NANOSECOND
    return Costs(draw, plain_frame_cost(code), iteration_cost(code), weigh * NANOSECOND)
