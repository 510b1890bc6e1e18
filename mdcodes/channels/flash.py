"""The NLM Flash channel, read at the thresholds that maximise mutual information."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import rel_entr

from mdcodes.channels.cells import LEVEL_VALUES, PRESET_MAX_PE, FlashTable, Level, mixed, preset
from mdcodes.channels.noise import Law, discrete_law
from mdcodes.codes.code import Code
from mdcodes.common import Array, real
from mdtheory.errors import whole

SECTOR_BITS = 4096
MAX_READS = 127
_GRID = 512


def uber(fer: float) -> float:
    """The paper's uncorrectable bit error rate: the frame error rate over the sector size."""
    return fer / SECTOR_BITS


@dataclass(frozen=True)
class NLM:
    """Flash cells after `pe_cycles`, read at `reads` thresholds, by the preset or a `table`.

    >>> f"{NLM(pe_cycles=20_000).rber:.4e}"
    '1.0725e-02'
    """

    pe_cycles: float
    reads: int = 3
    table: FlashTable | None = None

    def __post_init__(self) -> None:
        name = "P/E cycles, within the table," if self.table else "P/E cycles"
        object.__setattr__(self, "pe_cycles", real(name, self.pe_cycles, *_range(self.table)))
        object.__setattr__(self, "reads", whole("reads", self.reads, 1, MAX_READS))

    @classmethod
    def at_rber(cls, rber: float, reads: int = 3, table: FlashTable | None = None) -> Self:
        """The channel at the wear that gives this raw bit error rate, to 0.01 P/E cycles."""
        low, high = _range(table)
        rber = real("RBER", rber, cls(low, 3, table).rber, cls(high, 3, table).rber)
        wear = brentq(lambda pe: cls(pe, 3, table).rber - rber, low, high, xtol=1e-3)
        return cls(min(max(round(wear, 2), low), high), reads, table)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        return self.table.at(self.pe_cycles) if self.table else preset(self.pe_cycles)

    @cached_property
    def voltage_range(self) -> tuple[float, float]:
        return (
            min(level.mu - 4 * level.sigma - 4 / level.beta for level in self.levels),
            max(level.mu + 4 * level.sigma + 4 / level.alpha for level in self.levels),
        )

    def densities(self, voltages: Array) -> Array:
        """A row for each level, lowest first."""
        return mixed(self.levels, [level.pdf(voltages) for level in self.levels])

    def _below(self, thresholds: Array) -> Array:
        """P(voltage < t | level), for t = −∞, the thresholds and ∞."""
        inner = mixed(self.levels, [level.cdf(thresholds) for level in self.levels])
        return np.pad(inner, ((0, 0), (1, 1)), constant_values=(0, 1))

    def _regions(self, thresholds: Array) -> Array:
        return np.maximum(np.diff(self._below(np.sort(thresholds))), 0)

    @cached_property
    def thresholds(self) -> Array:
        """The best on a grid, by dynamic programming, and then polished."""
        low, high = self.voltage_range
        grid = np.linspace(low, high, _GRID)
        below = self._below(grid)
        gain = _information(np.maximum(below[:, None, :] - below[:, :, None], 0))
        gain[np.tril_indices_from(gain)] = -np.inf
        best, previous = gain[0], []
        for _ in range(self.reads):
            previous.append((best[:, None] + gain).argmax(axis=0))
            best = (best[:, None] + gain).max(axis=0)
        cuts = [_GRID + 1]
        for choice in reversed(previous):
            cuts.append(choice[cuts[-1]])

        def loss(shares: Array) -> float:
            return -float(_information(self._regions(low + shares * (high - low))).sum())

        start = (np.array(cuts[1:]) - 1) / (_GRID - 1)
        polished = minimize(loss, start, method="BFGS", jac="3-point", options={"gtol": 1e-8})
        return np.asarray(low + np.sort(polished.x).round(7) * (high - low))

    @property
    def transitions(self) -> Array:
        """P(read region | cell value): a row for each value, a column for each region."""
        return self._regions(self.thresholds)[np.argsort(LEVEL_VALUES)]

    @property
    def mutual_information(self) -> float:
        """Bits per cell, with equally likely levels."""
        return float(_information(self.transitions).sum())

    @cached_property
    def rber(self) -> float:
        """The bit error rate of the hard decision on three reads, whatever `reads` is."""
        hard = self if self.reads == 3 else replace(self, reads=3)
        flips = [[(value ^ read).bit_count() for read in LEVEL_VALUES] for value in range(4)]
        return float((hard.transitions * flips).sum() / 8)

    def position(self) -> tuple[str, float]:
        return "pe_cycles", self.pe_cycles

    def settings(self) -> dict[str, Any]:
        fits = astuple(self.table) if self.table else "preset"
        return {"channel": "nlm", "pe_cycles": self.pe_cycles, "reads": self.reads, "levels": fits}

    def law(self, code: Code) -> Law:
        return discrete_law(self.transitions)


def _range(table: FlashTable | None) -> tuple[float, float]:
    return (table.pe_cycles[0], table.pe_cycles[-1]) if table else (0, PRESET_MAX_PE)


def _information(regions: Array) -> Array:
    """Each region's share of the mutual information, in bits. Levels lie along the first axis."""
    mean = np.maximum(regions.mean(axis=0), np.finfo(float).tiny)
    return np.asarray(rel_entr(regions, mean).mean(axis=0) / np.log(2))
