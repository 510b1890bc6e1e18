"""What the simulator needs from a channel."""

from typing import Any, Protocol

from mdcodes.channels.law import Law
from mdcodes.codes.code import Code


class Channel(Protocol):
    """Any object with these methods is a channel to `simulate`, `floor` and `design`.

    It may also have a `model_name` for tables, plots and results rows, and an `rber`. One with
    retries has `earlier_stages`, which are the channels that stop short of each.
    """

    def settings(self) -> dict[str, Any]:
        """All that defines the point. It is hashed into its random stream and its results key."""

    def position(self) -> tuple[str, float]:
        """The unit and the value that place the point on a curve.

        A results file knows the units pe_cycles, days, rber, ebn0_db, esn0_db, crossover and
        erasure.
        """

    def law(self, code: Code) -> Law:
        """The noise that the frames of this code meet."""
