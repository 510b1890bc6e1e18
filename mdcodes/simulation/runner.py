"""Simulate points. Batches are counted in frame order, so the totals depend on the seed alone."""

import hashlib
import json
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any, TypedDict, Unpack, overload

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.cell_table import likelihoods_of, with_shortened
from mdcodes.channels.rng import MAX_FRAMES, POINT_BITS
from mdcodes.codes.algebra import can_find_dimension, dimension, user_bits
from mdcodes.codes.code import Code
from mdcodes.common import MAX_SEED, Array, Progress, no_progress
from mdcodes.decoding.decoder import DEFAULT, AnyDecoder, BatchDecoder, OwnDecoder, chosen
from mdcodes.decoding.engines import check_decoder
from mdcodes.files import FilePath
from mdcodes.runtime.workers import Workers, open_workers
from mdcodes.simulation.batch import DECODER_VERSION, Batch, Experiment, run_batch
from mdcodes.simulation.results import ResultsFile
from mdcodes.simulation.statistics import Point, Setting, Tally, code_tag
from mdtheory.errors import InputError, whole

BATCH_SECONDS = 0.4
SAVE_SECONDS = 1.8
MAX_FRAME_BYTES = 2**30  # of the frames that a user is given
FIRST_BATCH, LARGEST_BATCH = 32, 2**17


def _hash(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def make_experiment(code: Code, channel: Channel, decoder: AnyDecoder, seed: int) -> Experiment:
    """Codes share the random stream of a channel setting, so that they meet like noise."""
    point = int(_hash(channel.settings())[: POINT_BITS // 4], 16)
    return Experiment(code, channel.law(code), decoder, seed, point)


def listed_channels(
    code: Code, channel: Channel | Iterable[Channel], progress: Progress
) -> list[Channel]:
    """The rate and the user's bits need the rank. It is found here, where progress can be shown."""
    channels = list(channel) if isinstance(channel, Iterable) else [channel]
    if can_find_dimension(code) and any(each.position()[0] == "ebn0_db" for each in channels):
        dimension(code, progress)
    user_bits(code, progress)
    return channels


def noisy_frames(
    code: Code,
    channel: Channel,
    frames: int,
    *,
    first: int = 0,
    seed: int = 0,
    llr: bool = False,
    stage: int = 0,
) -> Array:
    """The frames that `simulate` decodes for this seed, from the number `first` on.

    They are ``likelihoods[frame, column, value]``, or with `llr` a binary code's
    ``llr[frame, column]``. The zero word was sent, so any other decision is an error. A `stage`
    above 0 gives the same cells as that retry reads them.

    >>> from mdcodes import AWGN, array_code
    >>> noisy_frames(array_code(3, 5), AWGN(3), 4).shape
    (4, 25, 2)
    """
    frames = whole("frames", frames, 0, MAX_FRAME_BYTES // (4 * code.n * code.q))
    first, seed = whole("first", first, 0, MAX_FRAMES - frames), whole("seed", seed, 0, MAX_SEED)
    if llr and code.q > 2:
        raise InputError(f"llr is for binary codes, and this one is over GF({code.q})")
    fills = make_experiment(code, channel, DEFAULT, seed).fills(first, llr)
    fill = fills[whole("stage", stage, 0, len(fills) - 1)]
    if not llr:
        return likelihoods_of(code, fill, frames)
    with_shortened(code, fill, as_llr=True)(0, rows := np.zeros((frames, code.n), np.float32))
    return rows


def make_setting(code: Code, channel: Channel, decoder: AnyDecoder, label: str) -> Setting:
    unit, x = channel.position()
    # The default decoder adds nothing, and so has the keys that it always had.
    parts = code.digest, decoder.iterations, DECODER_VERSION, *filter(None, [decoder.settings()])
    # The letters keep a spreadsheet from reading a hash as a number.
    key = "k" + _hash(parts, channel.settings())[:20]
    # Nothing but the label says that tables of transitions are of one device.
    along = label if unit == "rber" else None
    curve = code_tag(code) + _hash(parts, channel.settings() | {unit: along})[:8]
    rber = getattr(channel, "rber", None)
    model = getattr(channel, "model_name", type(channel).__name__)
    sizes = code.n - len(code.shortened), code.q, decoder.iterations
    stated = channel.settings().get("reads")
    reads = stated if type(stated) is int else None
    names = model, str(decoder)
    return Setting(key, curve, label, unit, x, rber, *sizes, *names, reads, user_bits(code) or None)


def open_results(results: FilePath | None, decoder: AnyDecoder) -> ResultsFile | None:
    if results is not None and isinstance(decoder, OwnDecoder) and not decoder.name:
        raise InputError(
            "a results file needs your decoder's name: give OwnDecoder(function, name)"
        )
    return None if results is None else ResultsFile(results)


class RunOptions(TypedDict, total=False):
    decoder: AnyDecoder | BatchDecoder | None
    iterations: int | None
    max_errors: int
    seed: int
    workers: int | None
    scheduler: str | None
    results: FilePath | None
    label: str
    progress: Progress


class _Options(RunOptions, total=False):
    max_frames: int


@overload
def simulate(code: Code, channel: Channel, **options: Unpack[_Options]) -> Point: ...
@overload
def simulate(
    code: Code, channel: Iterable[Channel], **options: Unpack[_Options]
) -> list[Point]: ...
def simulate(
    code: Code,
    channel: Channel | Iterable[Channel],
    *,
    decoder: AnyDecoder | BatchDecoder | None = None,
    iterations: int | None = None,
    max_frames: int = 1_000_000,
    max_errors: int = 100,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    results: FilePath | None = None,
    label: str = "",
    progress: Progress = no_progress,
) -> Point | list[Point]:
    """Measure the error rates on one channel, or on each of several.

    The `decoder` is by default flooding sum-product with 50 iterations, and may be a function of
    your own. `iterations` replaces the decoder's.

    A point ends with frame `max_frames`, or with the frame of error `max_errors`. The CSV file
    `results` is resumed and appended to, under the name `label`; what it holds, from any seed,
    counts towards both limits.

    >>> from mdcodes import AWGN, array_code
    >>> simulate(array_code(3, 7), AWGN(ebn0_db=3), max_errors=10).frame_errors
    10
    """
    check_decoder(code, decoder := chosen(decoder, iterations))
    limits = Tally(
        whole(argument("max_frames"), max_frames, 1, MAX_FRAMES),
        whole(argument("max_errors"), max_errors, 1, 2**63),
    )
    seed = whole("seed", seed, 0, MAX_SEED)
    channels = listed_channels(code, channel, progress)
    experiments = [make_experiment(code, each, decoder, seed) for each in channels]
    settings = [make_setting(code, each, decoder, label) for each in channels]
    store = open_results(results, decoder)
    with open_workers(workers, scheduler) as pool:
        points = [
            _run_point(experiment, setting, limits, pool, store, progress)
            for experiment, setting in zip(experiments, settings, strict=True)
        ]
    return points if isinstance(channel, Iterable) else points[0]


def _run_point(
    experiment: Experiment,
    setting: Setting,
    limits: Tally,
    pool: Workers,
    store: ResultsFile | None,
    progress: Progress,
) -> Point:
    held = dict(store.tallies(setting.key)) if store else {}
    own = saved = held.pop(experiment.seed, Tally())
    others = sum(held.values(), Tally())
    max_frames = limits.frames - others.frames
    max_errors = limits.frame_errors - others.frame_errors
    if own.frames >= max_frames or own.frame_errors >= max_errors:
        return Point(setting, own + others)

    step = f"{setting.label} {setting.unit} {setting.x:g}".strip()
    progress(step, max(own.frames / max_frames, own.frame_errors / max_errors))
    began, saved_at = own, time.monotonic()
    try:
        with closing(_tallies(experiment, pool, own, Tally(max_frames, max_errors))) as tallies:
            for own in tallies:
                progress(step, max(own.frames / max_frames, own.frame_errors / max_errors))
                if store and time.monotonic() - saved_at >= SAVE_SECONDS:
                    changed = saved is began or own.frame_errors != saved.frame_errors
                    store.append(setting, experiment.seed, own, with_profile=changed)
                    saved, saved_at = own, time.monotonic()
    finally:
        if store and own is not began:
            store.append(setting, experiment.seed, own, with_profile=True)
    return Point(setting, own + others)


def count_errors(
    experiment: Experiment,
    limits: Tally,
    pool: Workers,
    step: str = "",
    progress: Progress = no_progress,
) -> Tally:
    """The totals of a point that is stored nowhere."""
    with closing(_tallies(experiment, pool, Tally(), limits)) as tallies:
        for own in tallies:
            progress(step, max(own.frames / limits.frames, own.frame_errors / limits.frame_errors))
    return own


def _tallies(
    experiment: Experiment, pool: Workers, total: Tally, limits: Tally
) -> Generator[Tally, None, None]:
    """The `total` after each further batch, in order. A batch is sized by the speed of the last."""
    first, end = total.frames, limits.frames
    running: deque[Any] = deque()
    size, threads, counted_at = FIRST_BATCH, 0, 0.0
    shared = pool.share(experiment)
    try:
        while (running or first < end) and total.frame_errors < limits.frame_errors:
            if not threads or time.monotonic() - counted_at > SAVE_SECONDS:  # a cluster may grow
                threads, counted_at = pool.threads(), time.monotonic()
            while first < end and len(running) < 2 * threads:
                frames = min(size, end - first)
                running.append(pool.submit(run_batch, shared, first, frames))
                first += frames
            batch: Batch = running.popleft().result()
            done = len(batch.iterations)
            fitting = int(done * BATCH_SECONDS / max(batch.seconds, 1e-6))
            size = max(FIRST_BATCH, min(fitting, 8 * done, LARGEST_BATCH))
            yield (total := total + batch.tally(limits.frame_errors - total.frame_errors))
    finally:
        for future in running:
            future.cancel()
