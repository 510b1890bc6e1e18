"""Counts of frames and errors, and the rates and intervals that follow from them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from itertools import zip_longest

import numpy as np
from scipy.special import betainc, betaincinv

from mdcodes.channels.flash.nlm import uber
from mdcodes.codes.code import Code
from mdcodes.common import Array, real
from mdcodes.decoding.decoder import DEFAULT
from mdcodes.simulation.profile import Stuck
from mdtheory.notebook import html_table

CONFIDENCE = 0.95
ITERATION_BITS = 8  # that a count of iterations keeps, so that a row of results stays short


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


def count_iterations(iterations: Array) -> Counter[int]:
    """The frames by their iterations. Past 256, these are rounded up by less than 1%."""
    counts = Counter[int]()
    for spent, frames in np.transpose(np.unique(iterations, return_counts=True)).tolist():
        step = 1 << max(spent.bit_length() - ITERATION_BITS, 0)
        counts[-(-spent // step) * step] += frames
    return counts


@dataclass(frozen=True)
class Tally:
    """Totals over frames. `profile` counts the failures by what they were stuck on.

    `iteration_counts` has the frames by their iterations. With retries, `reached` has the frames
    that came to each stage. An older results file lacks both, so they may be of fewer frames.
    """

    frames: int = 0
    frame_errors: int = 0
    symbol_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0
    total_iterations: int = 0
    profile: Counter[Stuck] = field(default_factory=Counter)
    iteration_counts: Counter[int] = field(default_factory=Counter, compare=False)
    reached: tuple[int, ...] = field(default=(), compare=False)

    def __add__(self, other: "Tally") -> "Tally":
        sums = {f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)}
        sums["reached"] = tuple(map(sum, zip_longest(self.reached, other.reached, fillvalue=0)))
        return Tally(**sums)


@dataclass(frozen=True)
class Setting:
    """What was simulated. Equal `key`s measure one thing, and equal `curve`s differ only in `x`.

    `n` leaves out the shortened columns. An older results file does not record the `user_bits`.
    """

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
    user_bits: int | None = field(default=None, compare=False)

    def per_user_bit(self, fer: float) -> float | None:
        """This frame error rate as an UBER per user bit."""
        return fer / self.user_bits if self.user_bits else None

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
        """The `paper_uber`, on Flash alone."""
        return None if self.rber is None else uber(self.fer)

    @property
    def paper_uber(self) -> float:
        """The frame error rate over 4096, whatever the length of the code."""
        return uber(self.fer)

    @property
    def user_uber(self) -> float | None:
        """The frame error rate over the bits of a message, as storage engineers count it."""
        return self.setting.per_user_bit(self.fer)

    @property
    def reached(self) -> tuple[float, ...]:
        """With retries, the share of the frames that came to each stage, from the first read on."""
        return tuple(frames / self.tally.reached[0] for frames in self.tally.reached)

    def iteration_percentile(self, percent: float) -> int | None:
        """The iterations within which so many frames end, or None if too few frames were run.

        A frame that fails counts with all its iterations, and one that is retried with their sum.
        """
        counts = self.tally.iteration_counts
        above = math.floor(counts.total() * (1 - real("percent", percent, 0, 100) / 100) + 1e-6)
        if not above and percent < 100:
            return None
        for spent in sorted(counts, reverse=True):
            if (above := above - counts[spent]) < 0:
                return spent
        return min(counts, default=None)

    @property
    def profile(self) -> list[tuple[Stuck, int]]:
        """What the failed frames were stuck on, the commonest first."""
        return sorted(self.tally.profile.items(), key=lambda item: (-item[1], item[0]))

    def summary(self) -> dict[str, float]:
        """The position, the counts and the rates, by name."""
        names = ["frames", "frame_errors", "fer", "fer_low", "fer_high", "ser", "ber"]
        names += ["undetected_errors", "mean_iterations"]
        names += [] if self.rber is None else ["rber", "uber"]
        names += ["paper_uber"] + ["user_uber"] * bool(self.setting.user_bits)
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
