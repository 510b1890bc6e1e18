"""The binary-input symmetric channels. A symbol of GF(2^p) is sent as p bits."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.cell_table import MAX_BIT_LLR
from mdcodes.channels.law import Law, discrete_law
from mdcodes.channels.reading import believed_by, short_repr
from mdcodes.codes.algebra import can_find_dimension, rate
from mdcodes.codes.code import Code
from mdcodes.common import real
from mdtheory.errors import InputError

DB_RANGE = (-100, 1000)


@dataclass(frozen=True)
class AWGN:
    """BPSK on additive white Gaussian noise, in dB per information bit or per bit sent."""

    ebn0_db: float | None = None
    esn0_db: float | None = None

    def __post_init__(self) -> None:
        if (self.ebn0_db is None) == (self.esn0_db is None):
            raise InputError("AWGN needs exactly one of ebn0_db and esn0_db")
        self.position()

    @property
    def model_name(self) -> str:
        return "awgn"

    def position(self) -> tuple[str, float]:
        if self.ebn0_db is None:
            return "esn0_db", real("Es/N0 in dB", self.esn0_db, *DB_RANGE)
        return "ebn0_db", real("Eb/N0 in dB", self.ebn0_db, *DB_RANGE)

    def settings(self) -> dict[str, Any]:
        unit, value = self.position()
        return {"channel": "awgn", unit: value}

    def sigma(self, code: Code) -> float:
        """The noise's standard deviation, for signals of ±1. Eb/N0 uses the true rate."""
        esn0 = 10 ** (self.position()[1] / 10)
        if self.ebn0_db is not None:
            if not can_find_dimension(code) or not rate(code):
                raise InputError(
                    "Eb/N0 needs the rate, but this code's is zero or its rank is past the size"
                    f" limit: give Es/N0 ({argument('esn0_db', ...)})"
                )
            esn0 *= rate(code)
        return math.sqrt(0.5 / esn0)

    def law(self, code: Code) -> Law:
        return Law.gaussian(self.sigma(code))


@dataclass(frozen=True, repr=False)
class BSC:
    """The binary symmetric channel. With `llr`, every read has that size for the decoder."""

    crossover: float
    llr: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "crossover", real("the crossover", self.crossover, 0, 0.5))
        if self.llr is not None:
            size = real("the size of the BSC's LLR", self.llr, 1e-3, float(MAX_BIT_LLR))
            object.__setattr__(self, "llr", size)

    def __repr__(self) -> str:
        return short_repr(self)

    @property
    def model_name(self) -> str:
        return "bsc" if self.llr is None else f"bsc, LLR {self.llr:g}"

    def position(self) -> tuple[str, float]:
        return "crossover", self.crossover

    def settings(self) -> dict[str, Any]:
        own = {"channel": "bsc", "crossover": self.crossover}
        return own if self.llr is None else own | {"llr": self.llr}

    def law(self, code: Code) -> Law:
        table = np.array(
            [[1 - self.crossover, self.crossover], [self.crossover, 1 - self.crossover]]
        )
        if self.llr is None:
            return discrete_law(table)
        return discrete_law(table, exact=True, believed=believed_by((self.llr, -self.llr), 2))


@dataclass(frozen=True)
class BEC:
    """The binary erasure channel. Each bit is lost with the chance `erasure`, and else is right."""

    erasure: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "erasure", real("the erasure probability", self.erasure, 0, 1))

    @property
    def model_name(self) -> str:
        return "bec"

    def position(self) -> tuple[str, float]:
        return "erasure", self.erasure

    def settings(self) -> dict[str, Any]:
        return {"channel": "bec", "erasure": self.erasure}

    def law(self, code: Code) -> Law:
        p = self.erasure
        return discrete_law(np.array([[1 - p, p, 0], [0, p, 1 - p]]), exact=True)
