"""Work, in nominal seconds of one core. It is counted and never timed, so that a run repeats."""

from dataclasses import dataclass

from mdcodes.codes.code import Code
from mdcodes.decoding.decoder import DEFAULT, AnyDecoder, OwnDecoder
from mdcodes.decoding.driver import takes_llr
from mdcodes.floors.mixture import Mixture

NANOSECOND = 1e-9


def iteration_cost(code: Code, decoder: AnyDecoder = DEFAULT) -> float:
    """Of one frame. A user's decoder need not count its iterations, so they cost nothing here."""
    if isinstance(decoder, OwnDecoder):
        return 0
    per_edge = 0.5 if code.q == 2 else 0.16 * code.q * code.gf.p
    if takes_llr(code, decoder):
        per_edge = 0.15 if decoder.bits else 0.4 if decoder.rule == "min-sum" else 2.7
    elif decoder.schedule == "layered":
        per_edge *= 2
    share = 1 if decoder.window is None else decoder.window / code.structure.replicas
    return (per_edge * code.edges * share + 20) * NANOSECOND


def plain_frame_cost(code: Code, decoder: AnyDecoder) -> float:
    """Besides its iterations. A user's decoder counts as ours would on a frame that fails."""
    passes = decoder.iterations if isinstance(decoder, OwnDecoder) else 0
    own = iteration_cost(code, decoder) + (2 * code.gf.p + code.q / 2) * code.n * NANOSECOND
    if not isinstance(decoder, OwnDecoder) and decoder.window:
        own *= code.structure.replicas - decoder.window + 1
    return own + passes * iteration_cost(code)


@dataclass(frozen=True)
class Costs:
    """Of each step on one frame."""

    draw: float
    decode: float  # besides the iterations
    iteration: float
    failure: float
    weigh: float


def costs_of(code: Code, decoder: AnyDecoder, mixture: Mixture) -> Costs:
    library, cells = mixture.library, mixture.length
    weigh = 0.06 * len(library.errors) + 0.12 * len(library.start) + 4 * cells
    weigh += 10 * len(mixture.weights)
    draw = (5 * cells + 300) * NANOSECOND
    decode, iteration = plain_frame_cost(code, decoder), iteration_cost(code, decoder)
    failure = max(iteration * decoder.iterations, decode * bool(decoder.settings()))
    return Costs(draw, decode, iteration, failure, weigh * NANOSECOND)
