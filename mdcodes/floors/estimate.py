"""An estimate of the frame error rate at one point, and how it compares with plain simulation."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from scipy.special import betainc, betaincc

import mdtheory
from mdcodes.channels.flash.nlm import uber
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.floors.tuning import METHOD_VERSION
from mdcodes.simulation.profile import Stuck, leafless_core
from mdcodes.simulation.statistics import Setting
from mdtheory.errors import InputError, whole
from mdtheory.notebook import html_table
from mdtheory.trapping_set import MAX_NODES

FALSE_ALARM = 1e-3
TELLING_ERRORS = 10


class _Pattern(NamedTuple):
    columns: tuple[int, ...]
    values: tuple[int, ...]
    stuck: Stuck
    share: float


class ErrorPattern(_Pattern):
    """The wrong `values` at these `columns`, which the decoder was `stuck` on.

    Its `share` of the failures includes those on its images under the code's symmetry.
    `savings`, `count` and `design` take a pattern wherever they take a structure.
    """

    _nodes: mdtheory.TrappingSet | None = None  # no field, as programs unpack the four above

    def in_code(self, code: Code) -> Self:
        """The same pattern, with the structure that it has in this code."""
        columns = [whole("a column of the pattern", j, 0, code.n - 1) for j in self.columns]
        pattern = self._replace()
        pattern._nodes = leafless_core(code, columns)
        return pattern

    def trapping_set(self) -> mdtheory.TrappingSet:
        """Its largest connected part without leaves, since those lie on no cycle."""
        if self._nodes is None:
            raise InputError(
                f"this pattern has no part with cycles and at most {MAX_NODES} nodes, or it was"
                " stored without its structure: then pass pattern.in_code(code)"
            )
        return self._nodes


TrappingSet = ErrorPattern
"""Another name for `ErrorPattern`. A set of nodes with no values is `mdtheory.TrappingSet`."""


@dataclass(frozen=True)
class Check:
    """A plain simulation beside an estimate of the same rate.

    It is at the point itself if `noise` is 1. Otherwise both are on a noisier channel, whose
    transitions are the point's to the power 1 / `noise`. On AWGN that multiplies the variance.
    """

    frames: int
    frame_errors: int
    fer: float
    fer_low: float
    fer_high: float
    noise: float = 1.0

    @property
    def agrees(self) -> bool:
        """Whether some rate in the estimate's interval could well have given this count."""
        # The binomial's tails as beta functions, since scipy's `bdtr` counts in 32 bits.
        errors, others = float(self.frame_errors), float(self.frames - self.frame_errors)
        as_many = betainc(errors, others + 1, self.fer_high) if errors else 1
        as_few = betaincc(errors + 1, others, self.fer_low) if others else 1
        return bool(min(as_many, as_few) >= FALSE_ALARM)

    @property
    def telling(self) -> bool:
        return self.frame_errors >= TELLING_ERRORS

    def __str__(self) -> str:
        where = "" if self.noise == 1 else f" with {self.noise:.3g} times the noise"
        return (
            f"plain simulation{where} had {self.frame_errors} errors in {self.frames} frames,"
            f" where the estimate expects {self.fer * self.frames:.3g}"
        )


def as_ranges(corners: Iterable[tuple[int, int]]) -> str:
    return " or ".join(f"a ≤ {a}, b ≤ {b}" for a, b in corners)


class Searched(NamedTuple):
    """The patterns that were searched for exhaustively.

    `leafless` has pairs (a, b): every connected elementary leafless set with at most a symbols and
    at most b unsatisfied checks was listed. Up to the sizes `codewords` and `stopping_sets`, the
    smallest of those were found or ruled out. A size of 0 means that there was no such search.
    """

    leafless: tuple[tuple[int, int], ...]
    codewords: int
    stopping_sets: int

    def __str__(self) -> str:
        parts = [f"leafless sets with {as_ranges(self.leafless)}"] * bool(self.leafless)
        parts += [f"codewords up to weight {self.codewords}"] * bool(self.codewords)
        parts += [f"stopping sets up to size {self.stopping_sets}"] * bool(self.stopping_sets)
        return "; ".join(parts) or "nothing"


@dataclass(frozen=True)
class Estimate:
    """The frame error rate at one channel setting, with a 95% interval.

    `reason` says why it is `trusted` or not. A `lower_bound` is known to lack some failures, so
    the truth may lie above `fer_high`. `causes` has the share of each thing that failures are
    stuck on, the commonest first. `failing_frames` has likelihoods for `decode`, of frames in which
    the zero word was sent; it is not stored in a results file.

    `searched` is the range of patterns that is complete, or None in an `older` estimate. The rate
    is `at_least` that much, whether or not the point is trusted. If its only flaw is that lighter
    patterns may have been missed, `settling_effort` is about the effort that finds out. Such a
    point is still trusted if those are past the range that trust needs.

    With retries, `earlier_stages` has the estimates of stopping short of each. A results file holds
    them as points of their own.
    """

    setting: Setting
    seed: int
    effort: float
    fer: float
    fer_low: float
    fer_high: float
    trusted: bool
    lower_bound: bool
    reason: str
    repeats: int
    decoded_frames: int
    undetected_share: float
    causes: tuple[tuple[Stuck, float], ...]
    worst_sets: tuple[ErrorPattern, ...]
    checks: tuple[Check, ...]
    failing_frames: Array | None = field(default=None, compare=False)
    method: int = METHOD_VERSION
    searched: Searched | None = None
    at_least: float = 0.0
    settling_effort: float | None = None
    earlier_stages: tuple["Estimate", ...] = field(default=(), compare=False)

    @property
    def older(self) -> bool:
        """Whether it was stored by an older `method`, which could miss more error patterns."""
        return self.method < METHOD_VERSION

    @property
    def rber(self) -> float | None:
        return self.setting.rber

    @property
    def uber(self) -> float | None:
        """The `paper_uber`, on Flash alone."""
        return None if self.rber is None else uber(self.fer)

    @property
    def paper_uber(self) -> float:
        return uber(self.fer)

    @property
    def user_uber(self) -> float | None:
        """As for a `Point`."""
        return self.setting.per_user_bit(self.fer)

    @property
    def reached(self) -> tuple[float, ...]:
        """With retries, the chance of coming to each stage: of a failure that is noticed before."""
        noticed = (each.fer * (1 - each.undetected_share) for each in self.earlier_stages)
        return (1.0, *noticed) if self.earlier_stages else ()

    def shares_by_class(self) -> dict[tuple[int, int] | None, float]:
        """The `causes` by (a, b), the commonest first. None stands for no small set."""
        shares: dict[tuple[int, int] | None, float] = defaultdict(float)
        for stuck, share in self.causes:
            shares[(stuck.a, stuck.b) if stuck.a else None] += share
        return dict(sorted(shares.items(), key=lambda item: -item[1]))

    def summary(self) -> dict[str, Any]:
        """The position, the rates and the verdict, by name."""
        names = ["fer", "fer_low", "fer_high", *([] if self.rber is None else ["rber", "uber"])]
        names += ["paper_uber"] + ["user_uber"] * bool(self.setting.user_bits)
        names += ["trusted", "lower_bound"]
        return {self.setting.unit: self.setting.x} | {name: getattr(self, name) for name in names}

    def _shown(self) -> dict[str, str]:
        pairs = (self.summary() | ({"older": True} if self.older else {})).items()
        return {name: str(x) if isinstance(x, bool) else f"{x:.6g}" for name, x in pairs}

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={x}" for name, x in self._shown().items())
        return f"Estimate(model={self.setting.model!r}, {values})"

    def _repr_html_(self) -> str:
        row = {"model": self.setting.model} | self._shown() | {"reason": self.reason}
        return html_table(list(row), [list(row.values())])
