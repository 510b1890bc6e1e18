"""The integers of a typed table, each with its line, and without titles, comments or brackets."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import NoReturn

import numpy as np

from mdcodes.common import Array
from mdcodes.text import REAL, as_real, lines_of, quoted
from mdtheory.errors import InputError, warn

MAX_NUMBERS = 72_000_000
_BARE_DIGITS = re.compile(r"\s*(\d{2,}|[01]{4,}(\s+[01]+)+)\s*")


Row = tuple[int, str]
"""A line number, and cells that blanks separate."""

BLANK = re.compile(r"-{1,3}|((np|numpy|math)\.)?nan", re.IGNORECASE)
"""A zero block, as standards and programs write one."""

_PLAIN = re.compile(r"[0-9 \t-]*[0-9][ \t]*")
_COMMENT = re.compile(r"/\*.*?\*/|(#(?![A-Z/0]+[!?]|N/A)|%|//|^\s*(!|--\s(?![-\d\s,;]*$))).*")
_NUMBER = re.compile(rf"{REAL}(&{REAL})*")
_WORD = re.compile(
    r"(?!(nan?|np\.nan|numpy\.nan|math\.nan|inf|none|null|true|false)\b)\b[^\W\d]{2}", re.IGNORECASE
)
_NAME = r"\s*([\w.]+\s*(=|<-)\s*)?"
KEEPS_VALUES = re.compile(
    r"(\w+[.:]+)*((as)?(any)?array|(cs[rc]|coo|lil)_(array|matrix)|(as)?[mM]at(rix)?|\w*[tT]ensor"
    r"|[gG][fF]\d*|sparse|full|double|single|logical|u?int\d*|float\d*|list|tuple|vec|constant)"
)
"""The functions that only give a table another type."""

_OPENING = re.compile(
    _NAME + rf"({KEEPS_VALUES.pattern}\(\s*)*" + r"(?=[\[{][\s\[{]*([-+\d.]|(?i:nan)|$))"
)
_CLOSING = re.compile(r"[\s\]}),;]*((dtype|order|shape)\s*=\s*(\([\d, ]*\)|[\w.^'\"]+)[\s,);]*)*")
_MATLAB_COLUMNS = re.compile(r"\s*Columns? (\d+)( (through|and) \d+)?:?\s*")
_DECIMAL_COMMAS = re.compile(r"([\s;]*+-?\d++(,0++([eE][+-]?\d+)?)?(?![^\s;]))+[\s;]*")


@dataclass(frozen=True)
class Numbers:
    """Row r is ``values[start[r] : start[r + 1]]``, and was on line ``lines[r]`` of the file.

    A cell ``a&b`` is held as a, with b in `sums` beside the index of a. A dash or a NaN is held
    as −1, with its index in `blanks`. A `named` table has bounds of its own within its file.
    """

    values: Array
    start: Array
    lines: Array
    sums: Array
    blanks: Array
    titles: tuple[Row, ...] = ()  # the lines of text before the numbers
    named: bool = False
    unit: str = "line"  # or "row", in an array
    states_rows: bool = True  # or they are only the lines of a flat list

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.start)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def is_rectangle(self) -> bool:
        return bool((self.lengths == self.lengths[0]).all())

    @cached_property
    def has_zero_blocks(self) -> bool:
        return bool(self.values.min() < 0)

    @cached_property
    def is_binary(self) -> bool:
        return not self.has_zero_blocks and bool(self.values.max() <= 1)

    def rows(self, first: int, end: int | None = None) -> "Numbers":
        start = self.start[first : end and end + 1]

        def within(at: Array) -> Array:
            return np.asarray((at >= start[0]) & (at < start[-1]))

        return replace(
            self,
            values=self.values[start[0] : start[-1]],
            start=start - start[0],
            lines=self.lines[first:end],
            sums=self.sums[within(self.sums[:, 0])] - [start[0], 0],
            blanks=self.blanks[within(self.blanks)] - start[0],
            titles=(),
        )

    def wrapped(self, width: int) -> "Numbers":
        """The same numbers, in rows of this width."""
        start = np.arange(0, len(self.values), width)
        lines = self.lines[np.searchsorted(self.start, start, side="right") - 1]
        return replace(self, start=np.append(start, len(self.values)), lines=lines)

    def line_of(self, index: int) -> int:
        return int(self.lines[np.searchsorted(self.start, index, side="right") - 1])

    def refuse(self, index: int, problem: str) -> NoReturn:
        raise InputError(f"{self.unit} {self.line_of(index)}: {problem}")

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
        for line, title in self.titles if width > 1 else ():
            if sum(_numeric_cells(title)) in (width - 1, width):
                cause = "a row with a damaged cell, or a title that needs a #"
                raise InputError(f"line {line} is {cause}")
        table = self.rectangle(0, len(self), width)
        if not self.states_rows and len(self) > 1:
            warn(f"line {self.lines[0]}: the array states no width, so each line was read as a row")
        return table


def read_numbers(text: str, lines_before: int = 0) -> Numbers:
    titles: list[Row] = []
    return replace(numbers_of_rows(rows_of(text, titles, lines_before)), titles=tuple(titles))


def numbers_of_rows(rows: Iterator[Row], *, named: bool = False) -> Numbers:
    values, start, lines, sums, blanks = (array("q") for _ in range(5))
    head = list(islice(rows, 8))
    bare = not named and all(_BARE_DIGITS.fullmatch(cells) for _, cells in head)
    for line, cells in chain(head, rows):
        start.append(len(values))
        lines.append(line)
        try:
            _append(_split(cells, bare), values, sums, blanks)
        except InputError as error:  # no context manager, which would slow a long file
            raise InputError(f"line {line}: {error}") from None
    if not values:
        raise InputError("holds no matrix: no line of numbers was found")
    start.append(len(values))
    numbers, starts, places = (np.frombuffer(each, np.int64) for each in (values, start, lines))
    pairs = np.array(sums, int).reshape(-1, 2)
    return Numbers(numbers, starts, places, pairs, np.array(blanks, int), (), named)


def numbers_of_array(table: Array) -> Numbers:
    if table.dtype.kind not in "biuf":
        raise InputError("a parity-check matrix is a two-dimensional array of real numbers")
    (m, n), flat = table.shape, np.ravel(table)
    blanks = np.flatnonzero(flat != flat)
    start, no_sums = np.arange(m + 1) * n, np.zeros((0, 2), int)
    numbers = Numbers(flat, start, np.arange(1, m + 1), no_sums, blanks, (), True, "row")
    if table.dtype.kind == "f":
        flat = np.where(flat != flat, -1, flat)
        numbers.refuse_first(
            flat != np.floor(flat), 0, lambda i: f"{flat[i]} is not a whole number"
        )
    low, high = float(flat.min()), float(flat.max())
    if max(-low, high) > 2**53:
        raise InputError("an entry is past the size limit of any entry")
    # A large matrix of bytes must not grow eightfold.
    return replace(numbers, values=flat.astype(np.int8 if -2 < low <= high < 2 else np.int64))


def _split(cells: str, bare: bool) -> Iterable[list[str]]:
    """The cells in portions, so that a very long line takes little memory."""
    for portion in re.finditer(r".{1,65536}\S*", cells) if len(cells) > 65536 else [(cells,)]:
        yield list("".join(portion[0].split())) if bare else portion[0].split()


def _append(
    portions: Iterable[list[str]], values: "array[int]", sums: "array[int]", blanks: "array[int]"
) -> None:
    for cells in portions:
        if len(values) + len(cells) > MAX_NUMBERS:
            raise InputError(f"the file is past the size limit of {MAX_NUMBERS} numbers")
        try:
            values.fromlist(list(map(int, cells)))
        except (ValueError, OverflowError):
            for cell in cells:
                if blank := BLANK.fullmatch(cell):
                    blanks.append(len(values))
                first, *others = [-1] if blank else map(_integer, cell.split("&"))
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


def rows_of(text: str, titles: list[Row], lines_before: int = 0) -> Iterator[Row]:
    """`titles` receives the lines of text before the first row."""
    lines: Iterator[Row] = (
        (lines_before + number, line) for number, line in _without_comments(text) if line.strip()
    )
    if re.search(r"^\s*Columns 1 (through|and) \d", text[:10_000], re.MULTILINE):
        lines = _join_matlab_columns(lines)
    indent, first_row = None, 0
    for number, line in lines:
        if _PLAIN.fullmatch(line):
            indent = indent or 0
            yield number, line
        elif (opening := _OPENING.match(line)) and _is_literal(line[opening.end() :]):
            indent = 0
            yield from _literal(number, line[opening.end() :], lines)
        elif _is_prose(line, first=indent is None):
            if indent is None:
                titles.append((number, line))
            elif re.search(r"\w", line):
                warn(f"line {number} is text among the numbers, and was read as a comment")
        else:
            first_row = first_row or number
            indent = _check_empty_cells(number, line, indent, first_row)
            yield from ((number, cells) for cells in _separated(line))


def _without_comments(text: str) -> Iterator[Row]:
    for number, line in lines_of(text):
        yield number, line if _PLAIN.fullmatch(line) else _COMMENT.sub("", line)


def _numeric_cells(line: str) -> list[bool]:
    return [bool(_NUMBER.fullmatch(c)) for c in re.findall(r"[^\s,;\"']+", line[:1_000_000])]


def _is_prose(line: str, first: bool) -> bool:
    """A title may hold numbers, but a damaged row must not pass for one."""
    numbers = _numeric_cells(line)
    if not any(numbers):
        worded = _WORD.search(line[:10_000]) is not None
        return worded or not re.search(r"\d", line) or (first and not re.match(r"\W*\d", line))
    titled = first and _WORD.search(line[:10_000]) is not None
    return titled and (not numbers[0] or 2 * sum(numbers) <= len(numbers))


def _check_empty_cells(number: int, line: str, indent: int | None, first_row: int) -> int:
    """A blank in a spreadsheet may be a missing value, so it is never taken for a zero."""
    body = line.lstrip(" \t,;")
    leading = len(re.findall("[,;]", line[: len(line) - len(body)]))
    if indent and leading < indent:
        raise InputError(f"line {first_row}: the first cell is empty: fill in every entry")
    if re.search(r"[,;] *(\"\")? *[,;]", body.rstrip(' \t,;"')) or indent not in (None, leading):
        raise InputError(f"line {number} has an empty cell: fill in every entry")
    return leading


def _separated(line: str) -> list[str]:
    line = re.sub(r'"\s*(-?\d+),(0+([eE][+-]?\d+)?)\s*"', r"\1.\2", line)
    line = re.sub(r'"\s*(\d{1,3}(,\d{3})+)\s*"', lambda cell: cell[1].replace(",", ""), line)
    line = re.sub(r" *& *", "&", re.sub("[\"']", " ", line)).strip(" \t;,")
    if re.search(r"[;\t ]|,00", line) and _DECIMAL_COMMAS.fullmatch(line):
        line = line.replace(",", ".")
    # Semicolons end rows, as in MATLAB, if something else separates the cells.
    rows = line.split(";") if re.search(r"\d[ \t,]+-?\d", line) else [line]
    return [row for row in (re.sub("[,;]", " ", row) for row in rows) if row.strip()]


def _is_literal(rest: str) -> bool:
    return not _WORD.search(re.sub(r"(dtype|order|shape)\s*=.*", "", rest))


def _literal(number: int, line: str, lines: Iterator[Row]) -> Iterator[Row]:
    """An array as NumPy, MATLAB or Python prints it. Nested brackets let a row span lines."""
    depth, began, cells = 0, number, list[str]()
    while True:
        line, continued = re.subn(r"\.\.\.\s*$", "", line) if depth < 2 else (line, 0)
        if "..." in line or "…" in line:
            raise InputError(f"line {number}: '...' stands for entries that were not printed")
        for piece in re.finditer(r"[\[\]{};\n]|[^\[\]{};\n]+", line + ("" if continued else "\n")):
            mark = piece[0]
            depth += (mark in "[{") - (mark in "]}")
            if mark not in "[]{};\n":
                if mark.strip(" \t,"):
                    began = began if cells else number
                    cells.append(mark.replace(",", " "))
            elif cells and (mark != "\n" or depth < 2):
                yield began, " ".join(cells)
                cells = []
            if depth == 0:
                if not _CLOSING.fullmatch(line[piece.end() :]):
                    raise InputError(f"line {number}: text follows the closing bracket")
                return
        try:
            number, line = next(lines)
        except StopIteration:
            raise InputError(
                f"the file ends after line {number}, before its last bracket"
            ) from None


def _join_matlab_columns(lines: Iterator[Row]) -> Iterator[Row]:
    """MATLAB prints a wide matrix in blocks headed 'Columns 1 through 13'."""
    blocks: list[list[Row]] = []
    for number, line in lines:
        if _MATLAB_COLUMNS.fullmatch(line):
            blocks.append([])
        elif blocks and not line.startswith(">>"):
            blocks[-1].append((number, line))
    for block in blocks:
        if len(block) != len(blocks[0]):
            place = (block or blocks[0])[-1][0]
            raise InputError(f"line {place}: the blocks of columns differ in their number of rows")
    for parts in zip(*blocks, strict=True):
        yield parts[0][0], " ".join(line for _, line in parts)
