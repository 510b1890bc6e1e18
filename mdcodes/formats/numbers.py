"""The integers of a text file, each with the line that it stands on."""

import re
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import NoReturn

import numpy as np

from mdcodes.common import Array
from mdcodes.formats.rows import rows_of
from mdcodes.text import as_real, quoted
from mdtheory.errors import InputError

MAX_NUMBERS = 72_000_000
_BARE_DIGITS = re.compile(r"\s*(\d{2,}|[01]{4,}(\s+[01]+)+)\s*")


@dataclass(frozen=True)
class Numbers:
    """Row r is ``values[start[r] : start[r + 1]]``, and was on line ``lines[r]`` of the file.

    A cell ``a&b`` is held as a, with b in `sums` beside the index of a.
    """

    values: Array
    start: Array
    lines: Array
    sums: Array
    titles: dict[int, int]  # the line of each title, under the count of the numbers in it

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.start)

    def __len__(self) -> int:
        return len(self.lines)

    def line_of(self, index: int) -> int:
        return int(self.lines[np.searchsorted(self.start, index, side="right") - 1])

    def refuse(self, index: int, problem: str) -> NoReturn:
        raise InputError(f"line {self.line_of(index)}: {problem}")

    def refuse_first(self, bad: Array, at: Array | int, problem: Callable[[int], str]) -> None:
        """Refuse the first item that is `bad`. `at` has their indices, or the first one's."""
        if bad.any():
            item = int(bad.argmax())
            self.refuse(at[item] if isinstance(at, np.ndarray) else at + item, problem(item))

    def refuse_end(self, missing: str) -> NoReturn:
        raise InputError(f"the file ends after line {self.lines[-1]}, before {missing}")

    def take(self, first: int, count: int, what: str) -> Array:
        if first + count > len(self.values):
            self.refuse_end(f"the end of {what}")
        return self.values[first : first + count]

    def rectangle(self, first_row: int, rows: int, width: int) -> Array:
        lengths = self.lengths[first_row : first_row + rows]
        self.refuse_first(
            lengths != width,
            self.start[first_row:],
            lambda r: f"the row has {lengths[r]} entries, and {width} are expected",
        )
        if len(lengths) < rows:
            self.refuse_end(f"row {len(lengths) + 1} of {rows}")
        first = self.start[first_row]
        return self.values[first : first + rows * width].reshape(rows, width)

    def table(self) -> Array:
        """All rows, of a format with no header that could show that one is missing."""
        width = int(self.lengths[0])
        if width > 1 and (line := self.titles.get(width - 1) or self.titles.get(width)):
            raise InputError(f"line {line} is a row with a damaged cell, or a title that needs a #")
        return self.rectangle(0, len(self), width)


def read_numbers(text: str) -> Numbers:
    values, start, lines, sums = array("q"), array("q", [0]), array("q"), array("q")
    titles: dict[int, int] = {}
    rows = rows_of(text, titles)
    head = list(islice(rows, 8))
    bare = all(_BARE_DIGITS.fullmatch(cells) for _, cells in head)
    for source in (head, rows):
        for line, cells in source:
            try:
                _append(_split(cells, bare), values, sums)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
            start.append(len(values))
            lines.append(line)
    if not lines:
        raise InputError("holds no matrix: no line of numbers was found")
    arrays = [np.frombuffer(each, np.int64) for each in (values, start, lines)]
    return Numbers(arrays[0], arrays[1], arrays[2], np.array(sums, int).reshape(-1, 2), titles)


def _split(cells: str, bare: bool) -> Iterable[list[str]]:
    """The cells in portions, so that a very long line takes little memory."""
    for portion in re.finditer(r".{1,65536}\S*", cells) if len(cells) > 65536 else [(cells,)]:
        yield list("".join(portion[0].split())) if bare else portion[0].split()


def _append(portions: Iterable[list[str]], values: "array[int]", sums: "array[int]") -> None:
    for cells in portions:
        if len(values) + len(cells) > MAX_NUMBERS:
            raise InputError(f"the file is past the size limit of {MAX_NUMBERS} numbers")
        try:
            values.fromlist(list(map(int, cells)))
        except (ValueError, OverflowError):
            for cell in cells:
                first, *others = map(_integer, cell.split("&"))
                sums.extend(x for other in others for x in (len(values), other))
                values.append(first)


@lru_cache(maxsize=1024)
def _integer(cell: str) -> int:
    value = as_real(cell)
    if not value.is_integer():
        raise InputError(f"{quoted(cell)} is not a whole number")
    if abs(value) > 2**53:
        raise InputError(f"{quoted(cell)} is past the size limit of any entry")
    return int(value)


def as_lines(rows: Iterable[Iterable[object]]) -> bytes:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
