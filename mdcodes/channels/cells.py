"""The normal-Laplace mixture (NLM) law of a four-level Flash cell, and how wear changes it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from mdcodes.common import Array

LEVEL_VALUES = (0b11, 0b10, 0b00, 0b01)
# The level whose law each level follows after a programming error.
MISPROGRAMMED = (3, 2, 2, 3)
PRESET_MAX_PE = 90_000  # λ passes 1 soon after


class Level(NamedTuple):
    """A level reads as mu + sigma·Z + E1/alpha − E2/beta, unless it is misprogrammed."""

    mu: float
    sigma: float
    alpha: float
    beta: float
    lambda_: float

    def tails(self, voltages: Array) -> tuple[Array, Array]:
        """The weights of the two exponential tails, through logarithms lest they overflow."""
        z = (voltages - self.mu) / self.sigma
        upper, lower = self.alpha * self.sigma, self.beta * self.sigma
        return (
            np.exp(upper * (upper / 2 - z) + log_ndtr(z - upper)),
            np.exp(lower * (lower / 2 + z) + log_ndtr(-z - lower)),
        )

    def cdf(self, voltages: Array) -> Array:
        upper, lower = self.tails(voltages)
        shift = (self.beta * upper - self.alpha * lower) / (self.alpha + self.beta)
        return np.asarray(ndtr((voltages - self.mu) / self.sigma) - shift)

    def pdf(self, voltages: Array) -> Array:
        upper, lower = self.tails(voltages)
        return np.asarray((upper + lower) * self.alpha * self.beta / (self.alpha + self.beta))


def mixed(levels: tuple[Level, ...], laws: list[Array]) -> Array:
    """Each level's row of `laws`, with its programming errors mixed in."""
    return np.array(
        [
            (1 - level.lambda_) * own + level.lambda_ * laws[other]
            for level, own, other in zip(levels, laws, MISPROGRAMMED, strict=True)
        ]
    )


def preset(pe_cycles: float) -> tuple[Level, ...]:
    """The project's own parameters, after a year's retention. They are not a measured device."""
    wear = 4e-4 * math.sqrt(pe_cycles)
    levels = []
    for i, nominal in enumerate((1.4, 3.0, 3.7, 4.4)):
        drift = 0.333 * (nominal - 1.4) * math.log(1 + 8760)
        variance = (0.0075 if i else 0.35**2) + drift * 2e-6 * pe_cycles**0.6
        lambda_ = 1e-4 * math.exp(pe_cycles / 10_000) if i < 2 else 0.0
        slope = 1 / max(wear, 1e-5)  # a new cell has no tails
        levels.append(Level(nominal - drift * wear, math.sqrt(variance), slope, slope, lambda_))
    return tuple(levels)


@dataclass(frozen=True)
class FlashTable:
    """Fitted levels at ascending P/E counts, interpolated linearly between them."""

    pe_cycles: tuple[float, ...]
    levels: tuple[tuple[Level, ...], ...]

    def at(self, pe_cycles: float) -> tuple[Level, ...]:
        by_level = np.array(self.levels).transpose(1, 2, 0)
        return tuple(
            Level(*(float(np.interp(pe_cycles, self.pe_cycles, fits)) for fits in parameters))
            for parameters in by_level
        )
