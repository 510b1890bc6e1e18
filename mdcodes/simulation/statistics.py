"""Counts of frames and errors, and the rates and intervals that follow from them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields

from scipy.special import betainc, betaincinv

from mdcodes.channels.flash.nlm import uber
from mdcodes.codes.code import Code
from mdcodes.decoding.decoder import DEFAULT
from mdcodes.simulation.profile import Stuck
from mdtheory.notebook import html_table

CONFIDENCE = 0.95


def interval(errors: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's exact two-sided interval.

    It stays valid when a run stops at its last error, where its upper end is a little too high.

    >>> round(interval(0, 1000)[1], 5)
    0.00368
    """
    tail = (1 - CONFIDENCE) / 2
    low = _beta_quantile(errors, trials - errors + 1, tail) if errors else 0
    high = _beta_quantile(errors + 1, trials - errors, 1 - tail) if errors < trials else 1
    return float(low), float(high)


def _beta_quantile(a: int, b: int, level: float) -> float:
    """scipy's inverse is far off for some large arguments, so it is held to the function itself."""
    x = float(betaincinv(float(a), float(b), level))
    if abs(float(betainc(float(a), float(b), x)) - level) < 1e-6:
        return x
    low, high = 1e-30, 1.0
    for _ in range(64):
        x = math.sqrt(low * high)
        low, high = (x, high) if betainc(float(a), float(b), x) < level else (low, x)
    return x


@dataclass(frozen=True)
class Tally:
    """Totals over frames. `profile` counts the failures by what they were stuck on."""

    frames: int = 0
    frame_errors: int = 0
    symbol_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    total_iterations: int = 0
    profile: Counter[Stuck] = field(default_factory=Counter)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


@dataclass(frozen=True)
class Setting:
    """What was simulated. Equal `key`s measure one thing, and equal `curve`s differ only in `x`."""

    key: str
    curve: str
    label: str
    unit: str
    x: float
    rber: float | None
    n: int
    q: int
    iterations: int
    model: str = ""
    decoder: str = str(DEFAULT)
    reads: int | None = field(default=None, compare=False)  # of a Flash cell, if they are recorded

    def is_of(self, code: Code) -> bool:
        """Whether this is the code that was simulated."""
        return self.curve.startswith(code_tag(code))


def code_tag(code: Code) -> str:
    """How the name of a curve begins."""
    return f"c{code.digest[:8]}"


@dataclass(frozen=True)
class Point:
    """The error rates at one channel setting. Errors are counted over all n symbols of a frame."""

    setting: Setting
    tally: Tally

    @property
    def frames(self) -> int:
        return self.tally.frames

    @property
    def frame_errors(self) -> int:
        return self.tally.frame_errors

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def fer_low(self) -> float:
        return interval(self.frame_errors, self.frames)[0]

    @property
    def fer_high(self) -> float:
        return interval(self.frame_errors, self.frames)[1]

    @property
    def ser(self) -> float:
        return self.tally.symbol_errors / (self.frames * self.setting.n)

    @property
    def ber(self) -> float:
        bits = self.setting.n * (self.setting.q.bit_length() - 1)
        return self.tally.bit_errors / (self.frames * bits)

    @property
    def undetected_errors(self) -> int:
        return self.tally.undetected_errors

    @property
    def mean_iterations(self) -> float:
        return self.tally.total_iterations / self.frames

    @property
    def rber(self) -> float | None:
        return self.setting.rber

    @property
    def uber(self) -> float | None:
        return None if self.rber is None else uber(self.fer)

    @property
    def profile(self) -> list[tuple[Stuck, int]]:
        """What the failed frames were stuck on, the commonest first."""
        return sorted(self.tally.profile.items(), key=lambda item: (-item[1], item[0]))

    def summary(self) -> dict[str, float]:
        """The position, the counts and the rates, by name."""
        names = ["frames", "frame_errors", "fer", "fer_low", "fer_high", "ser", "ber"]
        names += ["undetected_errors", "mean_iterations"]
        names += [] if self.rber is None else ["rber", "uber"]
        return {self.setting.unit: self.setting.x} | {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={x:.6g}" for name, x in self.summary().items())
        return f"Point(model={self.setting.model!r}, {values})"

    def _repr_html_(self) -> str:
        values = [f"{x:.6g}" for x in self.summary().values()]
        return html_table(["model", *self.summary()], [[self.setting.model, *values]])


def failures_by_class(points: Iterable[Point]) -> Counter[tuple[int, int]]:
    """The frames stuck on a UAS, by its class (a, d1). `design` takes this as `profile`."""
    failures: Counter[tuple[int, int]] = Counter()
    for point in points:
        for stuck, frames in point.profile:
            if stuck.uas_class:
                failures[stuck.uas_class] += frames
    return failures
