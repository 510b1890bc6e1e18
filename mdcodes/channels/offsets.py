"""A non-uniform channel, on which each copy of an MD code has its own wear or noise."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from mdcodes.arguments import argument
from mdcodes.channels.base import Channel
from mdcodes.channels.flash.channel import FlashChannel
from mdcodes.channels.law import Law
from mdcodes.channels.reading import short_repr
from mdcodes.channels.symmetric import AWGN, BEC, BSC
from mdcodes.codes.code import Code
from mdcodes.codes.md import MAX_COPIES
from mdcodes.common import real
from mdtheory.errors import InputError, warn, whole

MAX_OFFSET = 1e9

Movable = FlashChannel | AWGN | BSC | BEC


@dataclass(frozen=True, repr=False)
class CopyOffsets:
    """`channel`, with an offset added to its age, dB or probability for each copy.

    The copies are those of an MD code. Any other code is cut into as many equal parts. An erasure
    probability stops at 1, so an offset of 1 erases a whole copy.
    Each copy is read at its own thresholds, and the decoder knows the channel of each.
    On Flash the copies may lie in different `pages`, which are taken to be independent. A page
    gets its share of the channel's reads.

    >>> from mdcodes import NLM
    >>> uneven = CopyOffsets(NLM(25_000, model="parnell"), [0, 0, 4000])
    >>> [copy.pe_cycles for copy in uneven.copies]
    [25000.0, 25000.0, 29000.0]
    """

    channel: Movable
    offsets: tuple[float, ...]
    pages: tuple[int, ...] | None = field(default=None, kw_only=True)
    copies: tuple[Movable, ...] = field(init=False, repr=False)

    def __init__(
        self, channel: Movable, offsets: Iterable[float], pages: Iterable[int] | None = None
    ) -> None:
        if not isinstance(channel, Movable):
            raise InputError("copy offsets need Flash, AWGN, the BSC or erasures")
        if not isinstance(offsets, Iterable):
            raise InputError(f"copy offsets are one number for each copy, not {offsets!r}")
        added = tuple(real("a copy offset", each, -MAX_OFFSET, MAX_OFFSET) for each in offsets)
        whole("the number of copy offsets", len(added), 1, MAX_COPIES)
        try:
            copies = tuple(_moved(channel, offset) for offset in added)
        except InputError as error:
            raise InputError(f"with its copy offset, {error}") from None
        if pages is not None:
            copies = _in_pages(copies, pages := tuple(pages))
        if channel.position()[0] == "pe_cycles" and 0 < max(map(abs, added)) < 1:
            warn("on Flash the copy offsets are P/E cycles, so offsets below 1 do next to nothing")
        object.__setattr__(self, "channel", channel)
        object.__setattr__(self, "offsets", added)
        object.__setattr__(self, "pages", pages and tuple(map(int, pages)))
        object.__setattr__(self, "copies", copies)

    def __repr__(self) -> str:
        return short_repr(self)

    @property
    def rber(self) -> float | None:
        """On Flash, the mean over the copies."""
        rates = [copy.rber for copy in self.copies if isinstance(copy, FlashChannel)]
        return fmean(rates) if rates else None

    @property
    def model_name(self) -> str:
        listed = " ".join(f"{each:+g}" for each in self.offsets)
        name = self.channel.model_name + (f" with copies at {listed}" if any(self.offsets) else "")
        return name + (f" in pages {' '.join(map(str, self.pages))}" if self.pages else "")

    @property
    def earlier_stages(self) -> tuple["CopyOffsets", ...]:
        """For each retry, the channel that stops short of it."""
        earlier = self.channel.earlier_stages if isinstance(self.channel, FlashChannel) else ()
        return tuple(CopyOffsets(each, self.offsets, self.pages) for each in earlier)

    def position(self) -> tuple[str, float]:
        return self.channel.position()

    def settings(self) -> dict[str, Any]:
        offsets = {"copy_offsets": self.offsets} if any(self.offsets) else {}
        return self.channel.settings() | offsets | ({"pages": self.pages} if self.pages else {})

    def law(self, code: Code) -> Law:
        parts, M = len(self.offsets), code.structure.copies
        if M not in (1, parts):
            raise InputError(f"there are {parts} copy offsets, but the code has {M} MD copies")
        if code.n % parts:
            raise InputError(
                f"there are {parts} copy offsets, but the code is no MD code, and its {code.n}"
                f" columns do not fall into {parts} equal parts"
            )
        laws = {copy: copy.law(code) for copy in set(self.copies)}
        return Law.side_by_side([laws[copy] for copy in self.copies])


def of_one_copy(channel: Channel, md: Code) -> Channel:
    """The channel of the worst copy. Its noise stays, although a copy alone has a higher rate."""
    if isinstance(channel, CopyOffsets):
        channel = max(channel.copies, key=_noisiness)
    if isinstance(channel, AWGN) and channel.ebn0_db is not None:
        return AWGN(esn0_db=-10 * math.log10(2 * channel.sigma(md) ** 2))
    return channel


def _noisiness(channel: Movable) -> float:
    if isinstance(channel, FlashChannel):
        return channel.rber
    return -channel.position()[1] if isinstance(channel, AWGN) else channel.position()[1]


def _in_pages(copies: tuple[Movable, ...], pages: tuple[int, ...]) -> tuple[Movable, ...]:
    cells = [each for each in copies if isinstance(each, FlashChannel)]
    if not cells or len(pages) != len(cells):
        raise InputError(f"pages go with Flash, and there is one for each of {len(copies)} copies")
    own = [getattr(x, name) for x in (cells[0], *cells[0].retry) for name in ("read_at", "llrs")]
    if any(each is not None for each in (cells[0].page, *own)):
        raise InputError(
            "each page has thresholds and LLRs of its own, so copies in several pages can take them"
            f" only from an age: {argument('thresholds_at')} or {argument('llrs_at')}"
        )
    return tuple(each.in_page(page) for each, page in zip(cells, pages, strict=True))


def _moved(channel: Movable, offset: float) -> Movable:
    """The unit of a channel's position is also the name of its field."""
    unit, x = channel.position()
    position: dict[str, Any] = {
        unit: min(x + offset, 1) if isinstance(channel, BEC) else x + offset
    }
    return replace(channel, **position) if offset else channel
