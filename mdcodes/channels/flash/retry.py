"""The further reads of the same cells that a controller makes after its decoder has failed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdcodes.arguments import argument
from mdcodes.channels.flash.thresholds import checked_voltages
from mdcodes.channels.reading import short_repr
from mdcodes.common import real
from mdtheory.errors import InputError, whole

MAX_RETRIES, MAX_SOFT_BITS = 8, 4


@dataclass(frozen=True, kw_only=True, repr=False)
class Retry:
    """One more try of the decoder, on all the reads so far and on some new ones.

    The new reads make up so many `soft_bits` round each of the first thresholds, or are at the
    voltages `read_at`. One soft bit takes a read on either side, and each further bit twice as many
    more. `llrs` is a fixed table for the regions of all the reads.

    >>> from mdcodes import TLC
    >>> [each.reads for each in TLC(365, page=0, retry=[Retry(soft_bits=1), 2]).readings]
    [2, 6, 14]
    """

    soft_bits: int = 0
    read_at: Sequence[float] | None = None
    llrs: Sequence[float] | None = None

    def __post_init__(self) -> None:
        settled: dict[str, object] = {
            "soft_bits": whole("the soft bits of a retry", self.soft_bits, 0, MAX_SOFT_BITS)
        }
        if self.read_at is not None:
            settled["read_at"] = checked_voltages("the thresholds of a retry", self.read_at)
        if self.llrs is not None:
            listed = np.asarray(self.llrs, object).ravel().tolist()
            settled["llrs"] = tuple(real("an LLR of a retry", x, -1e9, 1e9) + 0.0 for x in listed)
        if not any(settled.values()):
            raise InputError("a retry needs soft bits, thresholds or LLRs of its own")
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return short_repr(self)

    def __str__(self) -> str:
        parts = [f"{self.soft_bits} soft bit{'s' * (self.soft_bits > 1)}"] * bool(self.soft_bits)
        parts += ["own thresholds"] * (self.read_at is not None)
        return " and ".join(parts + ["own LLRs"] * (self.llrs is not None))


def checked_retries(given: Any) -> tuple[Retry, ...]:
    """A number stands for a retry with so many soft bits."""
    listed = list(given) if isinstance(given, Iterable) else [given]
    whole(f"the number of retries in {argument('retry')}", len(listed), 0, MAX_RETRIES)
    retries = tuple(x if isinstance(x, Retry) else Retry(soft_bits=x) for x in listed)
    bits = [each.soft_bits for each in retries if each.soft_bits]
    if bits != sorted(set(bits)):
        raise InputError("a retry counts all the soft bits so far, so they must ascend, as in 1,2")
    return retries
