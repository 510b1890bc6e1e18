"""What all Flash channels share: a cell at some age, and the way that a controller reads it."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np
from scipy.optimize import brentq

from mdcodes.arguments import argument
from mdcodes.channels import reading
from mdcodes.channels.cell_table import bits_per_cell
from mdcodes.channels.discrete import Discrete, bit_error_rate
from mdcodes.channels.flash.cell import Cell, Level
from mdcodes.channels.flash.labels import level_values
from mdcodes.channels.flash.retry import Retry, checked_retries
from mdcodes.channels.flash.thresholds import (
    MAX_READS,
    best_thresholds,
    checked_voltages,
    soft_thresholds,
)
from mdcodes.channels.flash.wear import WearModel
from mdcodes.channels.law import Law, discrete_law, in_stages
from mdcodes.codes.code import Code
from mdcodes.common import Array, real
from mdtheory.errors import InputError, held_warnings, warn, whole

DEFAULT_READS: Any = None  # a channel puts the number of its hard reads in its place
AGES = {"pe_cycles": "P/E cycles", "days": "days"}


@dataclass(frozen=True, kw_only=True, repr=False)
class FlashChannel(Discrete):
    """The keyword options of `NLM` and `TLC`. Without any, both are read in the ideal way.

    The codeword lies in one `page`, or else across whole cells. `gray` names the map from levels to
    bits, or writes it out. The thresholds are those in `read_at`, or the best ones for the age
    `thresholds_at`. The decoder gets the fixed `llrs` of each read region, or those that are right
    at the age `llrs_at`. The share `confident_errors` of the cells read as surely wrong.

    A frame that fails is decoded again for each `Retry` in `retry`, where a number stands for so
    many soft bits. The properties describe the first read, and `readings` has those of each stage.
    """

    unit: ClassVar[str]

    page: int | None = None
    gray: str | None = None
    read_at: Sequence[float] | None = None
    thresholds_at: float | None = None
    llrs: Sequence[float] | Array | None = None
    llrs_at: float | None = None
    confident_errors: float = 0.0
    retry: Sequence[Retry | int] = ()

    @property
    @abstractmethod
    def _wear(self) -> WearModel:
        """The cell at each age."""

    @abstractmethod
    def _hard_thresholds(self, cell: Cell) -> tuple[float, ...]:
        """One between each two levels."""

    @abstractmethod
    def settings(self) -> dict[str, Any]: ...

    def _settle(self, reads: int | None) -> None:
        """Check the fields, and give each its one form, since they are hashed into keys."""

        def settled(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        wear, age = self._wear, AGES[self.unit]
        settled(self.unit, self._checked_age(f"{age}, within {wear.within},", self.position()[1]))
        for own, other in (("read_at", "thresholds_at"), ("llrs", "llrs_at")):
            if (at := getattr(self, other)) is not None:
                if getattr(self, own) is not None:
                    raise InputError(f"give either {argument(own)} or {argument(other)}")
                settled(other, self._checked_age(f"{argument(other)}, in {age},", at))
        settled("page", reading.checked_page(self.page, len(self.values)))
        settled("confident_errors", reading.checked_share(self.confident_errors))
        if self.read_at is not None:
            settled("read_at", own_reads := checked_voltages(argument("read_at"), self.read_at))
            if reads not in (None, len(own_reads)):
                raise InputError(f"there are {len(own_reads)} thresholds, but {reads} reads")
            reads = len(own_reads)
        reads = whole("reads", len(self._boundaries) if reads is None else reads, 1, MAX_READS)
        settled("reads", reads)
        bits = bits_per_cell(len(self.values)) if self.page is None else 1
        settled("llrs", reading.checked_llrs(self.llrs, reads + 1, bits))
        settled("retry", checked_retries(self.retry))

    def _checked_age(self, name: str, given: object) -> float:
        wear, age = self._wear, real(name, given, self._wear.first, self._wear.last)
        if not wear.fitted_from <= age <= wear.fitted_to:
            start = f"from {wear.fitted_from:g} " if wear.fitted_from > 0 else "up "
            warn(
                f"the model {wear.name} is fitted {start}to {wear.fitted_to:g} {AGES[self.unit]},"
                " and extrapolated beyond"
            )
        return age

    def __repr__(self) -> str:
        return reading.short_repr(self)

    def with_rber(self, rber: float) -> Self:
        """The same channel at the age that gives this raw bit error rate, to two decimals."""

        low, high = self.ages
        with held_warnings():
            rber = real("RBER", rber, self._at(low).rber, self._at(high).rber)
            age = brentq(lambda age: self._at(age).rber - rber, low, high, xtol=1e-3)
        return self._at(min(max(round(age, 2), low), high))

    def _at(self, age: float) -> Self:
        position: dict[str, Any] = {self.unit: age}
        return replace(self, **position)

    def in_page(self, page: int) -> Self:
        """One page of these cells, with reads in proportion to its hard thresholds."""
        each, left = divmod(vars(self)["reads"], len(self._boundaries))
        if left:
            raise InputError(
                f"to share among pages, the reads must be a multiple of {len(self._boundaries)}"
            )
        changes: dict[str, Any] = {"page": page, "reads": None}
        changes["reads"] = each * len(replace(self, **changes)._boundaries)
        return replace(self, **changes)

    @property
    def ages(self) -> tuple[float, float]:
        """The least and the greatest that the model has."""
        return self._wear.first, self._wear.last

    @cached_property
    def cell(self) -> Cell:
        return self._wear.cell(self.position()[1])

    @cached_property
    def values(self) -> tuple[int, ...]:
        """That of each level, from the lowest up."""
        return level_values(len(self.levels), self.gray)

    @property
    def levels(self) -> tuple[Level, ...]:
        return self.cell.levels

    @property
    def voltage_range(self) -> tuple[float, float]:
        return self.cell.voltage_range

    def densities(self, voltages: Array) -> Array:
        """A row for each level, lowest first."""
        return self.cell.mixed([level.pdf(voltages) for level in self.levels])

    @property
    def _labels(self) -> tuple[int, ...]:
        """What the codeword has in each level."""
        return self.values if self.page is None else tuple(v >> self.page & 1 for v in self.values)

    @property
    def _boundaries(self) -> list[int]:
        return [at for at, (lower, upper) in enumerate(pairwise(self._labels)) if lower != upper]

    @property
    def _assumed(self) -> tuple[Cell, tuple[int, ...]]:
        """The cell that the thresholds are placed for, and the bits of any page."""
        cell = self.cell if self.thresholds_at is None else self._wear.cell(self.thresholds_at)
        return cell, () if self.page is None else self._labels

    def _thresholds_for(self, reads: int) -> Array:
        cell, page = self._assumed
        if reads == len(self._boundaries):
            return np.array(self._hard_thresholds(cell))[self._boundaries]
        return np.array(best_thresholds(cell, reads, page))

    @property
    def thresholds(self) -> Array:
        if self.read_at is not None:
            return np.array(self.read_at)
        return self._thresholds_for(vars(self)["reads"])

    @cached_property
    def readings(self) -> tuple[Self, ...]:
        """For the first read and for each retry, the channel that has just those reads."""
        (cell, page), first = self._assumed, tuple(self.thresholds.tolist())
        with held_warnings():  # this channel has given them
            readings, voltages = [replace(self, retry=())], {*first}
            for each in checked_retries(self.retry):
                voltages |= {
                    *soft_thresholds(cell, first, each.soft_bits, page),
                    *(each.read_at or ()),
                }
                own: dict[str, Any] = {
                    "read_at": sorted(voltages),
                    "llrs": each.llrs,
                    "reads": None,
                }
                own |= {"thresholds_at": None, "llrs_at": None if each.llrs else self.llrs_at}
                try:
                    readings.append(replace(readings[0], **own))
                except InputError as error:
                    raise InputError(f"in retry {len(readings)}, {error}") from None
        return tuple(readings)

    @property
    def earlier_stages(self) -> tuple[Self, ...]:
        """For each retry, the channel that stops short of it."""
        return tuple(replace(self, retry=self.retry[:at]) for at in range(len(self.retry)))

    def _table(self, cell: Cell, thresholds: Array) -> Array:
        return reading.of_page(cell.regions(thresholds)[np.argsort(self.values)], self.page)

    @property
    def transitions(self) -> Array:
        """P(read region | value): a row for each value, a column for each region."""
        table = self._table(self.cell, self.thresholds)
        return reading.with_confident_errors(table, self.confident_errors)

    @property
    def believed(self) -> Array | None:
        if self.llrs is not None:
            return reading.believed_by(tuple(self.llrs), len(set(self._labels)))
        if self.llrs_at is None:
            return None
        return self._table(self._wear.cell(self.llrs_at), self.thresholds)

    @cached_property
    def rber(self) -> float:
        """The bit error rate of a hard read, whatever `reads` is.

        At thresholds of your own, each region is read as the value that the decoder favours.
        """
        if self.read_at is not None:
            believed = self.transitions if self.believed is None else self.believed
            return bit_error_rate(self.transitions, believed.argmax(axis=0))
        table = self._table(self.cell, self._thresholds_for(len(self._boundaries)))
        decisions = [self._labels[at] for at in (*self._boundaries, -1)]
        return bit_error_rate(
            reading.with_confident_errors(table, self.confident_errors), decisions
        )

    @property
    def model_name(self) -> str:
        def stale(own: object, at: float | None, what: str) -> str:
            return f"{what} of age {at:g}" if at is not None else f"own {what}" * (own is not None)

        parts = [
            self._wear.name,
            f"page {self.page}" * (self.page is not None),
            "own map" * ("values" in self._reading()),
            stale(self.read_at, self.thresholds_at, "thresholds"),
            stale(self.llrs, self.llrs_at, "LLRs"),
            f"confident errors {self.confident_errors:g}" * bool(self.confident_errors),
            *(f"retry with {each}" for each in self.retry),
        ]
        return ", ".join(filter(None, parts))

    def position(self) -> tuple[str, float]:
        return self.unit, getattr(self, self.unit)

    def _reading(self) -> dict[str, Any]:
        """The options that are set. Ideal reads add nothing to a key."""
        names = "page", "read_at", "thresholds_at", "llrs", "llrs_at"
        given = {name: getattr(self, name) for name in names}
        given["values"] = None if self.values == level_values(len(self.levels)) else self.values
        given["confident_errors"] = self.confident_errors or None
        given["retry"] = [astuple(each) for each in checked_retries(self.retry)] or None
        return {name: value for name, value in given.items() if value is not None}

    def law(self, code: Code) -> Law:
        if self.retry:
            last = self.readings[-1]
            tables = [each._believed_within(last) for each in self.readings[:-1]] + [last.believed]
            return in_stages(
                [discrete_law(last.transitions, exact=True, believed=x) for x in tables]
            )
        # The stored results of cells without paths rest on the rounded law.
        is_rounded = self.cell.paths is None and len(self.levels) == 4 and not self._reading()
        return discrete_law(self.transitions, exact=not is_rounded, believed=self.believed)

    def _believed_within(self, finer: "FlashChannel") -> Array:
        """What the decoder gets for each region of a reading that has these thresholds and more."""
        regions = np.r_[0, np.searchsorted(self.thresholds, finer.thresholds, side="right")]
        if self.believed is None:
            return reading.blurred(finer.transitions, regions)
        return np.asarray(self.believed[:, regions])
