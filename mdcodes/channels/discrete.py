"""Channels with finitely many outputs: what their transitions imply, and a user's own."""

import hashlib
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from mdcodes.channels import reading
from mdcodes.channels.cell_table import MAX_BIT_LLR, bits_per_cell
from mdcodes.channels.law import Law, checked_transitions, discrete_law, in_stages
from mdcodes.codes.code import Code
from mdcodes.common import Array


def information(transitions: Array) -> Array:
    """Each output's share of the mutual information, in bits. Values lie along the first axis."""
    mean = np.maximum(transitions.mean(axis=0), np.finfo(float).tiny)
    return np.asarray(rel_entr(transitions, mean).mean(axis=0) / np.log(2))


def bit_error_rate(transitions: Array, decisions: ArrayLike) -> float:
    """If each output is read as its value in `decisions`."""
    values = np.arange(len(transitions))
    flips = np.bitwise_count(values[:, None] ^ np.asarray(decisions))
    return float((transitions * flips).sum() / (len(values) * np.log2(len(values))))


def _log_ratio(numerator: Array, denominator: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.log(numerator) - np.log(denominator)
    return np.asarray(np.nan_to_num(ratio).clip(-MAX_BIT_LLR, MAX_BIT_LLR))


def _bit_llrs(P: Array) -> Array:
    ones = (np.arange(len(P)) >> bit & 1 > 0 for bit in reversed(range(bits_per_cell(len(P)))))
    return np.stack([_log_ratio(P[~one].sum(axis=0), P[one].sum(axis=0)) for one in ones], 1)


class Discrete(ABC):
    """What follows from ``transitions[value, output]``, with equally likely values."""

    @property
    @abstractmethod
    def transitions(self) -> Array: ...

    @property
    def mutual_information(self) -> float:
        """Bits per cell."""
        return float(information(self.transitions).sum())

    @property
    def bit_llrs(self) -> Array:
        """``[output, bit]``: ln P(output | 0) / P(output | 1), within ±69.

        The bits are in the order of a value's label, so the left one is first.
        """
        return _bit_llrs(self.transitions)

    @property
    def believed(self) -> Array | None:
        """The likelihoods that the decoder gets, unless they are the true `transitions`."""
        return None

    @property
    def decoder_llrs(self) -> Array:
        """As `bit_llrs`, but those that the decoder gets."""
        return _bit_llrs(self.transitions if self.believed is None else self.believed)

    @property
    def value_llrs(self) -> Array:
        """``[output, value]``: ln P(output | likeliest value) / P(output | value), up to 69."""
        return _log_ratio(self.transitions.max(axis=0), self.transitions).T


class Transitions(Discrete):
    """A channel of your own: ``transitions[value, output]`` is P(output | value).

    It has a row for each of the 2, 4, 8 or 16 values of a cell, in ascending order. `name` is for
    captions. With `hard_first`, the decoder first gets only the value that each output favours, and
    the outputs are its retry. The other keyword options are those of `FlashChannel`.

    >>> Transitions([[0.9, 0.1, 0], [0, 0.1, 0.9]]).rber
    0.05
    """

    def __init__(
        self,
        transitions: ArrayLike,
        name: str = "",
        *,
        page: int | None = None,
        llrs: ArrayLike | None = None,
        confident_errors: float = 0,
        hard_first: bool = False,
    ) -> None:
        self.hard_first = bool(hard_first)
        table, self.name = checked_transitions(transitions), str(name)
        table = reading.of_page(table, reading.checked_page(page, len(table)))
        table = reading.with_confident_errors(table, reading.checked_share(confident_errors))
        table.flags.writeable = False
        self._transitions = table
        self.llrs = reading.checked_llrs(llrs, table.shape[1], bits_per_cell(len(table)))

    @property
    def believed(self) -> Array | None:
        return None if self.llrs is None else reading.believed_by(self.llrs, len(self.transitions))

    @property
    def transitions(self) -> Array:
        return self._transitions

    @property
    def rber(self) -> float:
        """The bit error rate if each output is read as its likeliest value."""
        return bit_error_rate(self.transitions, self.transitions.argmax(axis=0))

    @property
    def model_name(self) -> str:
        name = f"transitions {self.name}".strip() + ", own LLRs" * (self.llrs is not None)
        return name + ", after a hard read" * self.hard_first

    @property
    def _hard_read(self) -> Array:
        """The value that each output is read as."""
        table = self.transitions if self.believed is None else self.believed
        return np.asarray(table.argmax(axis=0))

    @property
    def earlier_stages(self) -> tuple["Transitions", ...]:
        """The hard read alone, if that comes first."""
        merged = self.transitions @ np.eye(len(self.transitions))[self._hard_read]
        return (Transitions(merged, f"{self.name}, read hard"),) if self.hard_first else ()

    def position(self) -> tuple[str, float]:
        return "rber", self.rber

    def settings(self) -> dict[str, Any]:
        digest = hashlib.sha256(self.transitions.astype("<f8").tobytes()).hexdigest()
        # The table stands under its unit, so that tables of one shape lie on one curve.
        own = {"channel": "transitions", "shape": self.transitions.shape, "rber": digest}
        options = {"llrs": self.llrs, "hard_first": self.hard_first}
        return own | {name: value for name, value in options.items() if value}

    def law(self, code: Code) -> Law:
        tables: list[Array | None] = [
            reading.blurred(self.transitions, self._hard_read)
        ] * self.hard_first
        tables += [self.believed]
        return in_stages([discrete_law(self.transitions, exact=True, believed=x) for x in tables])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Transitions) and self.settings() == other.settings()

    def __hash__(self) -> int:
        return hash(self.settings()["rber"])

    def __repr__(self) -> str:
        values, outputs = self.transitions.shape
        return f"<Transitions {self.name!r}: {values} values, {outputs} outputs>"
