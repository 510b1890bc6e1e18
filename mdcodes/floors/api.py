"""`floor`, which takes each point through the seven steps."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain
from typing import Unpack, overload

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.law import Law
from mdcodes.channels.rng import MAX_FRAMES
from mdcodes.codes.code import Code
from mdcodes.common import EFFORTS, MAX_SEED, Progress, no_progress, real
from mdcodes.decoding.decoder import AnyDecoder, BatchDecoder, chosen
from mdcodes.decoding.engines import check_decoder
from mdcodes.files import FilePath
from mdcodes.floors.budget import Budget
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.failures import check_frames
from mdcodes.floors.run import Run
from mdcodes.floors.tuning import FLOOR_TUNING, FloorTuning
from mdcodes.runtime.workers import open_workers
from mdcodes.simulation.batch import Experiment
from mdcodes.simulation.runner import (
    RunOptions,
    listed_channels,
    make_experiment,
    make_setting,
    open_results,
)
from mdcodes.simulation.statistics import Setting, Tally
from mdtheory.errors import InputError, whole

MAX_BITS, MAX_PARTS = 2**20, 64


# Gives channels to follow those that were asked for. It may read the estimates so far as it goes.
Further = Callable[[list[Estimate]], Iterable[Channel]]


class _Options(RunOptions, total=False):
    effort: float
    max_frames: int | None
    frames: int
    stop_below: float
    stages: bool
    _tuning: FloorTuning
    _further: Further | None


@overload
def floor(code: Code, channel: Channel, **options: Unpack[_Options]) -> Estimate: ...
@overload
def floor(
    code: Code, channel: Iterable[Channel], **options: Unpack[_Options]
) -> list[Estimate]: ...
def floor(
    code: Code,
    channel: Channel | Iterable[Channel],
    *,
    decoder: AnyDecoder | BatchDecoder | None = None,
    iterations: int | None = None,
    effort: float = 1,
    max_frames: int | None = None,
    max_errors: int = 100,
    frames: int = 0,
    stop_below: float = 0,
    stages: bool = True,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    results: FilePath | None = None,
    label: str = "",
    progress: Progress = no_progress,
    _tuning: FloorTuning = FLOOR_TUNING,
    _further: Further | None = None,
) -> Estimate | list[Estimate]:
    """Estimate the whole frame error rate on one channel, or on each of several, however low.

    The work grows with `effort`, and the interval narrows with its square root. The plain
    simulation that checks a point stops at `max_errors`, or at `max_frames`, which follow the
    effort unless they are given. Each estimate comes with up to `frames` failing frames. The list
    ends early at a trusted rate below `stop_below`. The CSV file `results` is resumed and appended
    to, under the name `label`. `decoder` and `iterations` are as for `simulate`. With retries, the
    earlier `stages` are estimated too, which tells how often each one is reached.

    >>> from mdcodes import BSC, array_code
    >>> estimate = floor(array_code(3, 7), BSC(1e-4), effort=0.1)
    >>> f"{estimate.fer:.0e}", estimate.trusted
    ('5e-09', True)
    """
    check_decoder(code, decoder := chosen(decoder, iterations))
    effort, seed = real("effort", effort, *EFFORTS), whole("seed", seed, 0, MAX_SEED)
    stop_below = real("stop_below", stop_below, 0, 1)
    limits = Tally(
        0 if max_frames is None else whole(argument("max_frames"), max_frames, 1, MAX_FRAMES),
        whole(argument("max_errors"), max_errors, 1, 2**63),
    )
    channels = listed_channels(code, channel, progress)
    frames = check_frames(code, frames, len(channels))

    def point(channel: Channel) -> tuple[Experiment, Setting]:
        experiment = make_experiment(code, channel, decoder, seed)
        check_size(code, experiment.law)
        return experiment, make_setting(code, channel, decoder, label)

    points, experiments = [*map(point, channels)], list[Experiment]()
    store = open_results(results, decoder)
    budget, estimates = Budget(code, decoder.iterations, effort, _tuning), list[Estimate]()
    with open_workers(workers, scheduler) as pool:
        run = Run.of(code, decoder, budget, seed, pool, workers, progress)
        run = replace(run, limits=limits, frames=frames, store=store)
        further = map(point, _further(estimates) if _further else ())
        for experiment, setting in chain(points, further):
            experiments.append(experiment)
            estimates.append(last := run.point(experiment, setting))
            if last.trusted and last.fer < stop_below:
                break
        run.look_back(experiments, estimates)
        for further_check in (run.check_for_longer, run.check_on_more_noise):
            checks = [check for each in estimates for check in each.checks]
            settled = not checks or any(check.telling or check.noise != 1 for check in checks)
            if _tuning.further_checks and not settled:
                worst = max(range(len(estimates)), key=lambda at: estimates[at].fer)
                further_check(experiments[worst], estimates, worst)
        for at, own in enumerate(channels[: len(estimates)] if stages else ()):
            earlier = map(point, getattr(own, "earlier_stages", ()))
            found = tuple(replace(run, frames=0).point(*each) for each in earlier)
            estimates[at] = replace(estimates[at], earlier_stages=found)
    return estimates if isinstance(channel, Iterable) else estimates[0]


def check_size(code: Code, law: Law) -> None:
    whole("the number of bits that floor takes", code.n * code.gf.p, 1, MAX_BITS)
    whole("the number of copy offsets that floor takes", len(law.sigmas), 1, MAX_PARTS)
    if not len(code.sent):
        raise InputError("every column is punctured, so there is no noise to estimate from")
