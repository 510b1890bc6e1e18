"""Test vectors of integer min-sum, against which hardware can be checked bit for bit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.cell_table import MAX_BIT_LLR
from mdcodes.channels.law import stages_of
from mdcodes.codes.algebra import Encoder
from mdcodes.codes.code import Code
from mdcodes.codes.shortening import without_shortened_entries
from mdcodes.common import Array, Progress, generator, no_progress
from mdcodes.decoding.decode import as_llr, checked_input, decode
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.engines import check_decoder
from mdcodes.decoding.reference import read_costs, read_sizes, reference_costs, reference_steps
from mdcodes.decoding.rules.min_sum import MinSum, answer_sizes
from mdcodes.files import FilePath, check_writable
from mdcodes.simulation.runner import MAX_FRAME_BYTES, noisy_frames
from mdcodes.simulation.vector_files import Record, write_hex, write_json
from mdtheory.errors import InputError, whole

MAX_NUMBERS = 1_000_000_000


def write_vectors(
    code: Code,
    decoder: Decoder,
    path: FilePath,
    channel: Channel | None = None,
    *,
    llr: ArrayLike | None = None,
    likelihoods: ArrayLike | None = None,
    frames: int = 10,
    seed: int = 0,
    hex: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Write every message of every iteration, and count the frames that converge.

    The input is `frames` random codewords through the `channel`, or else your own `llr` or
    `likelihoods`, as `decode` takes them. The `path` is a JSON file, or with `hex` a folder of
    files for Verilog's ``$readmemh``.
    """
    is_min_sum = isinstance(decoder, Decoder) and decoder.rule == MinSum.name
    if not is_min_sum or not decoder.bits or decoder.window:
        raise InputError(
            f"test vectors are of integer min-sum ({argument('bits', ...)}), with no window"
        )
    if sum(each is not None for each in (channel, llr, likelihoods)) != 1:
        raise InputError("test vectors need either a channel or llr, or else likelihoods")
    check_decoder(code, decoder)
    if not hex:
        check_writable(path)
    if channel is None:
        sent, stages = None, [_own_frames(code, likelihoods, llr)]
    else:
        sent, stages = _noisy_codewords(code, channel, frames, seed, progress)
    _check_size(code, decoder, stages)
    plain, converged = without_shortened_entries(code), list[bool]()

    def records() -> Iterator[Record]:
        for at in range(len(stages[0])):
            progress("frames", at / len(stages[0]))
            tries = [_record(plain, decoder, stages[0][at])]
            while not tries[-1]["converged"] and len(tries) < len(stages):
                tries.append(_record(plain, decoder, stages[len(tries)][at]))
            converged.append(tries[-1]["converged"])
            retries = {"retries": tries[1:]} if len(stages) > 1 else {}
            yield ({} if sent is None else {"sent": sent[at]}) | tries[0] | retries

    (write_hex if hex else write_json)(path, _header(plain, decoder, len(stages)), records())
    return sum(converged)


def _own_frames(code: Code, likelihoods: ArrayLike | None, llr: ArrayLike | None) -> Array:
    """LLRs for a binary code, and else likelihoods."""
    given = checked_input(code, likelihoods, llr)
    frames: Array
    if code.q == 2:
        frames = as_llr(given, is_llr=llr is not None).reshape(-1, code.n)
        frames[:, code.shortened] = MAX_BIT_LLR
    else:
        frames = given.astype(np.float32).reshape(-1, code.n, code.q)
        frames[:, code.shortened] = np.eye(code.q)[0]
    return frames


def _noisy_codewords(
    code: Code, channel: Channel, frames: int, seed: int, progress: Progress
) -> tuple[Array, list[Array]]:
    """The words sent, and their frames for the first read and for each retry."""
    count = len(stages_of(channel.law(code)))
    frames = whole("frames", frames, 1, max(1, MAX_FRAME_BYTES // (4 * code.n * code.q * count)))
    rng, encoder, stages = generator(seed), Encoder(code, progress), []
    sent = encoder.encode(rng.integers(0, code.q, (frames, encoder.k)))
    for stage in range(count):
        noise = noisy_frames(code, channel, frames, seed=seed, llr=code.q == 2, stage=stage)
        if code.q == 2:
            stages.append(np.where(sent, -noise, noise))
        else:
            values = sent[:, :, None] ^ np.arange(code.q, dtype=np.uint8)
            stages.append(np.take_along_axis(noise, values, axis=2))
    return sent, stages


def _check_size(code: Code, decoder: Decoder, stages: list[Array]) -> None:
    iterations, wanted = 0, np.arange(len(stages[0]))
    for frames in stages:
        for some in np.array_split(wanted, 1 + len(wanted) * frames[0].size // 2**24):
            given: dict[str, Any] = {"llr" if code.q == 2 else "likelihoods": frames[some]}
            result = decode(code, decoder=decoder, **given)
            iterations += int(result.iterations.sum())
            wanted = np.setdiff1d(wanted, some[result.converged])
    numbers = iterations * (code.n + code.edges) * (1 if code.q == 2 else code.q)
    if numbers > MAX_NUMBERS:
        raise InputError(
            f"these vectors hold {numbers} numbers, past the limit of {MAX_NUMBERS}:"
            " ask for fewer frames or iterations"
        )


def _header(code: Code, decoder: Decoder, stages: int) -> Record:
    """Version 2 adds larger fields and retries. A file that has neither stays at version 1."""
    clipped, graph = replace(decoder, clip=decoder.saturation), code.graph
    names = "schedule", "iterations", "bits", "belief_bits", "scale", "offset", "clip"
    header: Record = {
        "format": f"mdcodes-vectors-{1 if code.q == 2 and stages == 1 else 2}",
        "decoder": {name: getattr(clipped, name) for name in names},
        "answer_sizes": answer_sizes(decoder, code.q),
        "rows": np.split(graph.variables, graph.row_start[1:-1]),
    }
    if code.q > 2:
        weights = np.split(code.values[graph.row_entries], graph.row_start[1:-1])
        header |= {"q": code.q, "polynomial": code.gf.polynomial, "weights": weights}
    return header


def _record(code: Code, decoder: Decoder, frame: Array) -> Record:
    if code.q == 2:
        sizes = read_sizes(frame, decoder.bits or 0, decoder.saturation)
        reads = {"signs": (frame <= 0).astype(int), "sizes": sizes}
        steps = list(reference_steps(code, frame, decoder))
    else:
        reads = {"costs": read_costs(frame, decoder)}
        steps = list(reference_costs(code, frame, decoder))
    return reads | {
        "iterations": [{"answers": step.answers, "beliefs": step.beliefs} for step in steps],
        "word": steps[-1].word,
        "converged": steps[-1].converged,
    }
