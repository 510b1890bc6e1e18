"""What the simulator needs from a channel."""

import math
from numbers import Real
from typing import Any, Protocol

from mdcodes.channels.noise import Law
from mdcodes.codes.code import Code
from mdtheory.errors import InputError


class Channel(Protocol):
    def settings(self) -> dict[str, Any]:
        """All that defines the point. It is hashed into its random stream and its results key."""

    def position(self) -> tuple[str, float]:
        """The unit and the value that place the point on a curve."""

    def law(self, code: Code) -> Law: ...


def real(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    if not isinstance(value, Real) or math.isnan(value) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value) + 0.0  # −0.0 and 0.0 are one point
