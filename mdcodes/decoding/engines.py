"""From a decoder's value to what runs it on one code."""

from typing import Protocol

import numpy as np

from mdcodes.codes.algebra import can_eliminate
from mdcodes.codes.code import Code
from mdcodes.decoding.batches import Fill
from mdcodes.decoding.decoder import USUAL_CLIP, AnyDecoder, Decoder, OwnDecoder
from mdcodes.decoding.driver import VectorEngine, takes_llr
from mdcodes.decoding.min_sum import integer_min_sum
from mdcodes.decoding.outcomes import Outcomes
from mdcodes.decoding.own import OwnEngine
from mdcodes.decoding.rows import largest_belief
from mdcodes.decoding.windowed import WindowedEngine
from mdcodes.decoding.windows import check_window
from mdtheory.errors import InputError, warn

MAX_DECODER_BYTES = 4 * 2**30
WIDEST_VECTOR = 64  # a limit is the same on every machine


class Engine(Protocol):
    """It belongs to one thread. A row holds LLRs if it `takes_llr`, and else likelihoods."""

    takes_llr: bool

    def run(self, fill: Fill, outcomes: Outcomes) -> None: ...


def make_engine(code: Code, decoder: AnyDecoder, soft: bool = False) -> Engine:
    if isinstance(decoder, OwnDecoder):
        return OwnEngine(code, decoder)
    if decoder.window is None:
        return VectorEngine(code, decoder, soft)
    return WindowedEngine(code, decoder, decoder.window, soft)


def check_decoder(code: Code, decoder: AnyDecoder) -> None:
    """Refuse a decoder that does not fit the code."""
    if isinstance(decoder, OwnDecoder):
        if not can_eliminate(code):
            warn(
                "the code is too large to encode, so your decoder is sent the zero word:"
                " its error rates are too low if it favours 0, as in a tie"
            )
        return
    if code.q > 2 and decoder.rule == "min-sum":
        raise InputError(f"min-sum is for binary codes, and this one is over GF({code.q})")
    if code.q > 2 and decoder.saturation > USUAL_CLIP:
        raise InputError(f"over GF({code.q}) the clip is at most {USUAL_CLIP:.1f}")
    if decoder.bits and not decoder.belief_bits:
        largest = largest_belief(code, integer_min_sum(decoder, decoder.bits))
        if largest > np.iinfo(np.int16).max:
            raise InputError(
                f"a column of weight {code.column_weights.max()} takes beliefs past 16 bits:"
                " use fewer bits, or belief_bits"
            )
    if decoder.window is not None:
        check_window(code, decoder.window)
    if (needed := _memory(code, decoder)) > MAX_DECODER_BYTES:
        raise InputError(
            f"decoding this code takes {needed / 2**30:.1f} GiB for each worker,"
            f" past the limit of {MAX_DECODER_BYTES // 2**30} GiB"
        )


def _memory(code: Code, decoder: Decoder) -> float:
    q, L = code.q, code.structure.replicas
    if takes_llr(code, decoder):
        vectors = code.edges + 3 * code.n
    elif decoder.schedule == "layered":
        vectors = q * (code.edges + 2 * code.n)
    else:
        vectors = (q - 1) * (code.edges + 2 * code.m) + 2 * q * code.n
    W = decoder.window or L
    return WIDEST_VECTOR * vectors * W * (L - W + 1) / L
