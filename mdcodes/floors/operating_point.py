"""The channel point at which a code reaches an error rate, by a search along its curve.

The search brackets the rate, and then closes in on it from both sides: first with rough points,
which only show the way, and then with full ones. So each end of its interval is a point that was
estimated, and no model of the curve is assumed.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from mdcodes.channels.axis import Axis
from mdcodes.channels.base import Channel
from mdcodes.channels.flash.nlm import SECTOR_BITS
from mdcodes.channels.symmetric import BSC
from mdcodes.codes.algebra import user_bits
from mdcodes.codes.code import Code
from mdcodes.common import EFFORTS, Progress, no_progress, real
from mdcodes.decoding.decoder import AnyDecoder, BatchDecoder, Decoder
from mdcodes.files import FilePath
from mdcodes.floors.api import floor
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.tuning import SCOUT_EFFORT, SCOUT_TUNING
from mdtheory.errors import InputError, warn

RATES = 1e-60, 0.5
MOST_POINTS = 20  # besides those that are given
ROUGH, CLEAR = 2.5, 2.5  # factors: on a scouted rate, and from the target to the first two points
FINEST = 0.05  # of a step of the axis: a bracket that is narrower holds a jump of the curve
LEAST_MOVE = 0.005  # of a step; the waterfall of a long code falls a decade in six of these
FAR_BELOW = 1e-3  # of the target: a scouted rate so low needs no full point to confirm it


@dataclass(frozen=True)
class OperatingPoint:
    """The position `x`, in the channel's `unit`, at which the frame error rate is `fer`.

    It lies between two of the `estimates`, at `x_low` and `x_high`: the whole 95% interval of one
    is below `fer`, and that of the other above. `channel` is the one at `x`. All four are None if
    the rate was not bracketed. `reason` says why the point is `trusted` or not. The curve is not
    `monotone` if some estimate is clearly above that of a noisier point.
    """

    fer: float
    unit: str
    x: float | None
    x_low: float | None
    x_high: float | None
    trusted: bool
    reason: str
    monotone: bool
    channel: Channel | None = field(repr=False)
    estimates: tuple[Estimate, ...] = field(repr=False)


def operating_point(
    code: Code,
    channel: Channel | Iterable[Channel],
    *,
    fer: float | None = None,
    uber: float | None = None,
    user_uber: float | None = None,
    decoder: AnyDecoder | BatchDecoder | None = None,
    iterations: int | None = None,
    effort: float = 1,
    max_frames: int | None = None,
    max_errors: int = 100,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    results: FilePath | None = None,
    label: str = "",
    progress: Progress = no_progress,
    _scouts: FilePath | None = None,
) -> OperatingPoint:
    """Find where the frame error rate is `fer`, or the UBER per user bit is `user_uber`.

    `uber` is the paper's UBER, which is the frame error rate over 4096.

    The search starts from one channel, or from several points of one curve. If the curve crosses
    the rate more than once, the quietest crossing that is seen counts. The other arguments are
    as for `floor`.

    >>> from mdcodes import BSC, array_code
    >>> found = operating_point(array_code(3, 5), BSC(1e-4), fer=1e-12, effort=0.05)
    >>> f"{found.x:.0e}", found.x_low < found.x < found.x_high, found.trusted
    ('1e-05', True, True)
    """
    starts = starting_points(channel, "an operating point")
    axis = Axis.of(starts[0])
    if [fer, uber, user_uber].count(None) != 2:
        raise InputError("an operating point needs exactly one of fer, uber and user_uber")
    if fer is None:
        bits = SECTOR_BITS if user_uber is None else user_bits(code, progress)
        fer = fer_of_uber("the UBER", uber if user_uber is None else user_uber, bits)
    target = real("the frame error rate", fer, *RATES)

    search: Callable[..., Any] = partial(
        floor,
        code,
        decoder=decoder,
        iterations=iterations,
        max_frames=max_frames,
        max_errors=max_errors,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        label=label,
        stages=False,
        progress=progress,
    )
    course = Course(axis, target, decoder)
    if len(starts) == 1:
        less = max(SCOUT_EFFORT * real("effort", effort, *EFFORTS), EFFORTS[0])
        roughly = replace(course, rough=True)
        scouted = search(
            starts, effort=less, results=_scouts, _tuning=SCOUT_TUNING, _further=roughly.further
        )
        starts = [*map(axis.at, roughly.curve(scouted).either_side())] or starts
        far_below = {each.setting.x for each in scouted if 0 < each.fer < FAR_BELOW * target}
        course = replace(course, harmless=far_below)
    estimates = search(starts, effort=effort, results=results, _further=course.further)
    return course.curve(estimates).answer()


def fer_of_uber(name: str, uber: float | None, bits: int) -> float:
    """Of a frame with so many bits. It must be a rate that can be searched for."""
    if not bits:
        raise InputError("the code has no user bits: its rate is 0")
    return bits * real(name, uber, *(each / bits for each in RATES))


def starting_points(channel: Channel | Iterable[Channel], purpose: str) -> list[Channel]:
    if not (starts := list(channel) if isinstance(channel, Iterable) else [channel]):
        raise InputError(f"{purpose} needs a channel to start from")
    anywhere = {Axis.of(starts[0], purpose).unit: None}
    if any(each.settings() | anywhere != starts[0].settings() | anywhere for each in starts):
        raise InputError("the channels to start from must differ in their position alone")
    return starts


@dataclass(frozen=True)
class Course:
    """Steers one run of `floor` towards the `target`."""

    axis: Axis
    target: float
    decoder: object
    rough: bool = False
    harmless: Collection[float] = ()

    def curve(self, estimates: list[Estimate]) -> "Curve":
        if self.rough:  # a few repeats give no useful interval, so each gets the same
            estimates = [
                replace(e, fer_low=e.fer / ROUGH, fer_high=e.fer * ROUGH) for e in estimates
            ]
        return Curve(self.axis, self.target, estimates)

    def further(self, estimates: list[Estimate]) -> Iterator[Channel]:
        """The run adds each one's estimate to the list before it asks for the next."""
        for _ in range(MOST_POINTS):
            if (x := self.curve(estimates).next_position(self.decoder, self.harmless)) is None:
                return
            yield self.axis.at(x)


class Curve:
    """The estimates so far, the quietest first.

    `above` is the quietest that is clearly above the target, and `below` is the noisiest before it
    that is clearly below.
    """

    def __init__(self, axis: Axis, target: float, estimates: list[Estimate]) -> None:
        self.axis, self.target = axis, target
        self.points = points = sorted(estimates, key=self.noise)
        over = [at for at, each in enumerate(points) if each.fer_low > target]
        before = points[: over[0]] if over else points
        under = [at for at, each in enumerate(before) if each.fer_high < target]
        self.above = points[over[0]] if over else None
        self.below = points[under[-1]] if under else None
        self.bracket = points[under[-1] if under else 0 : over[0] + 1 if over else None]

    def noise(self, estimate: Estimate) -> float:
        return self.axis.noise(estimate.setting.x)

    @property
    def nearest(self) -> Estimate:
        """To the target, within the bracket."""
        return min(self.bracket, key=self._decades_off)

    def next_position(self, decoder: object, harmless: Collection[float] = ()) -> float | None:
        """None once each end is about as near the target as an interval lets it be.

        No rise of the curve is looked for at the positions that are known to be `harmless`.
        """
        nearest = self.nearest
        width = math.sqrt(nearest.fer_high / nearest.fer_low) if nearest.fer_low else 2
        margin, above, below = 1.1 * min(width, 2.5) ** 1.5, self.above, self.below
        if not above:
            wanted = [self._beyond(self.points[::-1], margin)]
        elif not below:
            wanted = [self._beyond(self.points, 1 / margin)]
        else:
            wanted = []
            if self.noise(above) - self.noise(below) > FINEST * self.axis.step:
                if above.fer > self.target * margin**2:
                    wanted.append(self._between(self.target * margin))
                if below.fer < self.target / margin**2:
                    wanted.append(self._between(self.target / margin))
            roundings = self._past_a_rounding(below, decoder)
            wanted += [each for each in roundings if self.axis.position(each) not in harmless]
        known = {each.setting.x for each in self.points}
        return next((x for x in map(self.axis.position, wanted) if x not in known), None)

    def either_side(self) -> list[float]:
        """Two positions whose rates should just clear the target, if that is bracketed."""
        if not (self.above and self.below):
            return []
        rates = max(self.target / CLEAR, self.below.fer), min(self.target * CLEAR, self.above.fer)
        return list(dict.fromkeys(self.axis.position(self._between(x, 0)) for x in rates))

    def _decades_off(self, estimate: Estimate) -> float:
        return abs(math.log10(estimate.fer / self.target)) if estimate.fer else math.inf

    def _between(self, rate: float, clearance: float = 0.1) -> float:
        """The noise on the line between two points, with this share of their gap clear of each."""
        low, high = next(pair for pair in pairwise(self.bracket) if pair[1].fer >= rate)
        share = math.log(rate / low.fer) / math.log(high.fer / low.fer) if low.fer else 0.5
        share = float(np.clip(share, clearance, 1 - clearance))
        return (1 - share) * self.noise(low) + share * self.noise(high)

    def _beyond(self, inwards: list[Estimate], margin: float) -> float:
        """The noise past the first point at which the rate should clear the target by `margin`.

        A slope is followed for at most three times the span that it was measured on.
        """
        end, sign = inwards[0], 1 if margin > 1 else -1
        other = next((each for each in inwards if _differ(end, each)), inwards[-1])
        span = abs(self.noise(end) - self.noise(other))
        move = max(self.axis.step, 3 * span)
        if end.fer and other.fer and _differ(end, other) and sign * (end.fer - other.fer) > 0:
            wanted = max(sign * math.log(self.target / end.fer), 0) + sign * math.log(margin)
            move = min(move, span * wanted / abs(math.log(end.fer / other.fer)))
        return self.noise(end) + sign * max(move, LEAST_MOVE * self.axis.step)

    def _past_a_rounding(self, below: Estimate, decoder: object) -> list[float]:
        """Where the BSC's LLR rounds to the next size, an integer decoder may do worse."""
        follows = isinstance(self.axis.channel, BSC) and self.axis.channel.llr is None
        if not (follows and isinstance(decoder, Decoder) and decoder.bits):
            return []
        largest, p = 2 ** (decoder.bits - 1) - 1, below.setting.x
        unit = decoder.saturation / largest
        size = math.floor(math.log((1 - p) / p) / unit + 0.5) if p else largest
        return [-float(np.logaddexp(0, (size + 0.5) * unit + 0.001))] if size < largest else []

    def answer(self) -> OperatingPoint:
        above, below, unit, rate = self.above, self.below, self.axis.unit, f"{self.target:.3g}"
        rising = [
            (quieter.setting.x, noisier.setting.x)
            for quieter, noisier in combinations(self.points, 2)
            if quieter.fer_low > noisier.fer_high and not noisier.lower_bound
        ]
        if rising:
            warn(
                f"the curve is not monotone: the error rate is higher at {unit} {rising[0][0]:g}"
                f" than at the noisier {rising[0][1]:g}, so it may cross {rate} elsewhere too"
            )
        x = low = high = None
        if above and below:
            x = self.axis.position(self._between(self.target, clearance=0))
            low, high = sorted((above.setting.x, below.setting.x))
        # A lower bound is as good as an estimate at the end where the rate is too high.
        if not (above and below):
            end, side = (self.points[0], "below") if not below else (self.points[-1], "above")
            doubt = f"no estimate is clearly {side} {rate}, as far as {unit} {end.setting.x:g}"
        elif not below.trusted or not (above.trusted or above.lower_bound):
            end = above if below.trusted else below
            doubt = f"the estimate at {unit} {end.setting.x:g} is not trusted: {end.reason}"
        else:
            doubt = ""
        return OperatingPoint(
            *(self.target, unit, x, low, high),
            trusted=not doubt,
            reason=doubt or f"the rate is below {rate} at one end, and above it at the other",
            monotone=not rising,
            channel=None if x is None else self.axis.at(x),
            estimates=tuple(sorted(self.points, key=lambda each: each.setting.x)),
        )


def _differ(one: Estimate, other: Estimate) -> bool:
    return one.fer_low > other.fer_high or other.fer_low > one.fer_high
