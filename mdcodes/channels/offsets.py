"""A non-uniform channel, on which each copy of an MD code has its own wear or SNR."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from mdcodes.channels.flash.nlm import NLM
from mdcodes.channels.law import Law
from mdcodes.channels.symmetric import AWGN
from mdcodes.codes.code import Code
from mdcodes.codes.md import MAX_COPIES
from mdcodes.common import real
from mdtheory.errors import InputError, warn, whole

MAX_OFFSET = 1e9


@dataclass(frozen=True)
class CopyOffsets:
    """`channel`, with an offset added to its P/E count or dB for each copy of an MD code.

    Each copy is read at its own thresholds, and the decoder knows the channel of each.

    >>> uneven = CopyOffsets(NLM(25_000, model="parnell"), [0, 0, 4000])
    >>> [copy.pe_cycles for copy in uneven.copies]
    [25000.0, 25000.0, 29000.0]
    """

    channel: NLM | AWGN
    offsets: tuple[float, ...]
    copies: tuple[NLM | AWGN, ...] = field(init=False, repr=False)

    def __init__(self, channel: NLM | AWGN, offsets: Iterable[float]) -> None:
        if not isinstance(channel, NLM | AWGN):
            raise InputError("copy offsets add to a P/E count or to dB, so they need Flash or AWGN")
        if not isinstance(offsets, Iterable):
            raise InputError(f"copy offsets are one number for each copy, not {offsets!r}")
        added = tuple(real("a copy offset", each, -MAX_OFFSET, MAX_OFFSET) for each in offsets)
        whole("the number of copy offsets", len(added), 1, MAX_COPIES)
        try:
            copies = tuple(_moved(channel, offset) for offset in added)
        except InputError as error:
            raise InputError(f"with its copy offset, {error}") from None
        if isinstance(channel, NLM) and 0 < max(map(abs, added)) < 1:
            warn("on Flash the copy offsets are P/E cycles, so offsets below 1 do next to nothing")
        object.__setattr__(self, "channel", channel)
        object.__setattr__(self, "offsets", added)
        object.__setattr__(self, "copies", copies)

    @property
    def rber(self) -> float | None:
        """On Flash, the mean over the copies."""
        rates = [copy.rber for copy in self.copies if isinstance(copy, NLM)]
        return fmean(rates) if rates else None

    @property
    def model_name(self) -> str:
        listed = " ".join(f"{each:+g}" for each in self.offsets)
        return self.channel.model_name + (f" with copies at {listed}" if any(self.offsets) else "")

    def position(self) -> tuple[str, float]:
        return self.channel.position()

    def settings(self) -> dict[str, Any]:
        return self.channel.settings() | (
            {"copy_offsets": self.offsets} if any(self.offsets) else {}
        )

    def law(self, code: Code) -> Law:
        if (M := code.structure.copies) != len(self.offsets):
            has = f"has {M} MD copies" if M > 1 else "is no MD code: `design` or `couple` makes one"
            raise InputError(f"there are {len(self.offsets)} copy offsets, but the code {has}")
        laws = {copy: copy.law(code) for copy in set(self.copies)}
        return Law.side_by_side([laws[copy] for copy in self.copies])


def _moved(channel: NLM | AWGN, offset: float) -> NLM | AWGN:
    """The unit of a channel's position is also the name of its field."""
    unit, x = channel.position()
    position: dict[str, Any] = {unit: x + offset}
    return replace(channel, **position) if offset else channel
