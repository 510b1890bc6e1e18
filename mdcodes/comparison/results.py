"""What a comparison has found, and which code that puts ahead."""

from dataclasses import dataclass, field
from itertools import combinations

from mdcodes.channels.axis import Axis
from mdcodes.channels.base import Channel
from mdcodes.codes.code import Code
from mdcodes.decoding.decoder import AnyDecoder
from mdcodes.floors.estimate import Estimate
from mdcodes.floors.operating_point import OperatingPoint
from mdcodes.simulation.statistics import Point

DOUBT = ", by estimates that are not all trusted"


@dataclass(frozen=True)
class Contender:
    """One code of a comparison. `rival_of` names the MD code that it was built for, if any.

    `nearest` is the estimate that is nearest to the target, and `iterations` a simulation at its
    position. `at_common` is the estimate at the point that all the codes share. `curve` has these
    estimates, all others, and the counted points. The `threshold` is in the channel's unit.
    """

    name: str
    about: str
    rival_of: str | None
    code: Code
    threshold: float | None
    operating_point: OperatingPoint
    nearest: Estimate
    iterations: Point
    at_common: Estimate
    curve: tuple[Point | Estimate, ...] = field(repr=False)


@dataclass(frozen=True)
class Comparison:
    """The `contenders` on the family of `channel`, at a target UBER per user bit."""

    contenders: tuple[Contender, ...]
    channel: Channel
    decoder: AnyDecoder
    user_uber: float
    effort: float
    seed: int
    notes: tuple[str, ...]

    @property
    def verdicts(self) -> list[str]:
        """A sentence for each code that was given, against its rivals and the others given."""
        return [
            f"{self._at_the_target(one, other)} {_at_the_common_point(one, other)}"
            for one, other in combinations(self.contenders, 2)
            if one.rival_of is None and other.rival_of in (None, one.name)
        ]

    def _at_the_target(self, one: Contender, other: Contender) -> str:
        ours, theirs = self._noises(one), self._noises(other)
        if not (ours and theirs):
            return f"At the target, “{one.name}” cannot be ranked against “{other.name}”."
        if ours[0] >= theirs[-1]:
            relation = "bears more noise than"
        elif theirs[0] >= ours[-1]:
            relation = "bears less noise than"
        else:
            relation = "is not told apart from"
        trusted = one.operating_point.trusted and other.operating_point.trusted
        return f"At the target, “{one.name}” {relation} “{other.name}”{DOUBT * (not trusted)}."

    def _noises(self, contender: Contender) -> list[float]:
        """The ends of its operating point's interval, the quieter first."""
        ends = contender.operating_point.x_low, contender.operating_point.x_high
        return sorted(Axis.of(self.channel).noise(x) for x in ends if x is not None)


def _at_the_common_point(one: Contender, other: Contender) -> str:
    better, worse = sorted((one.at_common, other.at_common), key=lambda each: each.user_uber or 0)
    at_most = better.setting.per_user_bit(better.fer_high) or 0
    at_least = worse.setting.per_user_bit(worse.fer_low) or 0
    if at_most >= at_least or not (better.user_uber and worse.user_uber):
        return "At the common point, neither is shown to fail less."
    factor = float(f"{worse.user_uber / better.user_uber:.2g}")
    relation = f"{factor:g} times {'lower' if better is one.at_common else 'higher'}"
    relation = "at least " * (worse.lower_bound and not better.lower_bound) + relation
    trusted = better.trusted and (worse.trusted or worse.lower_bound)
    return f"At the common point, its UBER is {relation}{DOUBT * (not trusted)}."
