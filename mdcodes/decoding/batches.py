"""How frames reach an engine: a function fills a batch of rows, again and again."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from mdcodes.common import Array

Fill: TypeAlias = Callable[[int, Array], None]
"""Writes the frames from this number on into the rows. What it leaves alone favours no value."""


def batches(
    fill: Fill, count: int, width: int, as_llr: bool, most_bytes: int
) -> Iterator[tuple[int, Array]]:
    """The number of a batch's first frame, and its rows. The next batch overwrites them."""
    size = max(1, min(count, most_bytes // (4 * width)))
    room = np.full((size, width), 0 if as_llr else 1, np.float32)
    for first in range(0, count, size):
        fill(first, rows := room[: count - first])
        yield first, rows
