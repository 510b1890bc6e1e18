"""Test vectors of integer min-sum, against which hardware can be checked bit for bit."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.codes.algebra import Encoder
from mdcodes.codes.code import Code
from mdcodes.common import Array, Progress, generator, no_progress
from mdcodes.decoding.decode import as_llr, checked_input, decode
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.engines import check_decoder
from mdcodes.decoding.reference import read_sizes, reference_steps
from mdcodes.decoding.rules.min_sum import MinSum, answer_sizes
from mdcodes.files import FilePath, check_writable, write_bytes
from mdcodes.simulation.runner import noisy_frames
from mdtheory.errors import InputError, whole

FORMAT = "mdcodes-vectors-1"
MAX_NUMBERS = 50_000_000


def write_vectors(
    code: Code,
    decoder: Decoder,
    path: FilePath,
    channel: Channel | None = None,
    *,
    llr: ArrayLike | None = None,
    frames: int = 10,
    seed: int = 0,
    progress: Progress = no_progress,
) -> int:
    """Write a JSON file with every message of every iteration, and count the frames that converge.

    The input is `frames` random codewords through the `channel`, or else your own `llr`.
    """
    is_min_sum = isinstance(decoder, Decoder) and decoder.rule == MinSum.name
    if not is_min_sum or not (bits := decoder.bits) or decoder.window:
        raise InputError(
            f"test vectors are of integer min-sum ({argument('bits', ...)}), with no window"
        )
    if (channel is None) == (llr is None):
        raise InputError("test vectors need either a channel or llr")
    check_decoder(code, decoder)
    check_writable(path)
    sent, per_iteration = None, code.n + code.edges
    if channel is None:
        reads = as_llr(checked_input(code, None, llr), is_llr=True).reshape(-1, code.n)
    else:
        frames = whole("frames", frames, 1, max(1, MAX_NUMBERS // per_iteration))
        sent, reads = _noisy_codewords(code, channel, frames, seed, progress)
    numbers = int(decode(code, llr=reads, decoder=decoder).iterations.sum()) * per_iteration
    if numbers > MAX_NUMBERS:
        raise InputError(
            f"these vectors hold {numbers} numbers, past the limit of {MAX_NUMBERS}:"
            " ask for fewer frames or iterations"
        )
    records: list[dict[str, Any]] = []
    for at, frame in enumerate(reads):
        progress("frames", at / len(reads))
        records.append({} if sent is None else {"sent": sent[at]})
        records[-1] |= _record(code, decoder, bits, frame)
    clipped = replace(decoder, clip=decoder.saturation)
    names = "schedule", "iterations", "bits", "belief_bits", "scale", "offset", "clip"
    content = {
        "format": FORMAT,
        "decoder": {name: getattr(clipped, name) for name in names},
        "answer_sizes": answer_sizes(decoder),
        "rows": np.split(code.graph.variables, code.graph.row_start[1:-1]),
        "frames": records,
    }
    write_bytes(
        path, json.dumps(content, separators=(",", ":"), default=np.ndarray.tolist).encode()
    )
    return sum(record["converged"] for record in records)


def _noisy_codewords(
    code: Code, channel: Channel, frames: int, seed: int, progress: Progress
) -> tuple[Array, Array]:
    rng, encoder = generator(seed), Encoder(code, progress)
    sent = encoder.encode(rng.integers(0, 2, (frames, encoder.k)))
    llr = noisy_frames(code, channel, frames, seed=seed, llr=True)
    return sent, np.where(sent, -llr, llr)


def _record(code: Code, decoder: Decoder, bits: int, llr: Array) -> dict[str, Any]:
    steps = list(reference_steps(code, llr, decoder))
    return {
        "signs": (llr <= 0).astype(int),
        "sizes": read_sizes(llr, bits, decoder.saturation),
        "iterations": [{"answers": step.answers, "beliefs": step.beliefs} for step in steps],
        "word": steps[-1].word,
        "converged": not code.syndrome(steps[-1].word).any(),
    }
