"""A user's own channel: a table of fitted Flash parameters, or a table of transitions.

The fits have a row for each P/E count and level. The transitions come as text, JSON or a NumPy
file, with a row for each value of a cell.
"""

import io
import json
import math
import re
from collections import defaultdict
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.channels.cell_table import CELL_BITS
from mdcodes.channels.discrete import Transitions
from mdcodes.channels.flash.cell import LEVEL_NAMES, Level
from mdcodes.channels.flash.labels import labelled_levels, level_names, level_values
from mdcodes.channels.flash.wear import FlashTable
from mdcodes.channels.law import COARSE_ROUNDING
from mdcodes.common import real
from mdcodes.files import FilePath, named_errors, read_bytes
from mdcodes.text import as_real, as_whole, at_line, cells_of, lines_of, plain_text, quoted
from mdtheory.errors import InputError, whole

COLUMNS = ("pe_cycles", "level", "mu", "sigma", "alpha", "beta", "lambda")
LEVELS = range(max(CELL_BITS))
PATH_COLUMNS = tuple(f"lambda_to_{level}" for level in LEVELS)
MAX_ROWS, MAX_BYTES = 100_000, 2**20  # of fits, and of transitions
_OTHER_NAMES = {"pe": "pe_cycles", "pecycles": "pe_cycles", "cycles": "pe_cycles", "µ": "mu"}
_OTHER_NAMES |= dict(zip("μσαβλ", COLUMNS[2:], strict=True))
_OTHER_NAMES |= {
    f"{head}to{target}": column
    for level, column in enumerate(PATH_COLUMNS)
    for head in ("lambda", "λ")
    for target in (level, *LEVEL_NAMES[level : level + 1].lower())
}
_LEVEL_OF = {name: at for count in (4, 16) for at, name in enumerate(level_names(count))}
_INFINITE = ("inf", "+inf", "infinity", "∞")


class _Fit(NamedTuple):
    level: Level
    paths: tuple[float, ...]  # empty under the column lambda


def load_flash_table(path: FilePath) -> FlashTable:
    """Read the columns pe_cycles, level (from 0), mu, sigma, alpha, beta and lambda.

    A term is left out by a sigma of 0, or an alpha or beta of inf. The columns lambda_to_0,
    lambda_to_1 and so on may stand in place of lambda, for programming errors to that level.
    A cell has 2, 4, 8 or 16 levels.
    """
    with named_errors(path):
        fits = _read_rows(plain_text(read_bytes(path)))
        highest = max(level for levels in fits.values() for level in levels)
        own = range(min(count for count in CELL_BITS if count > highest))
        for pe_cycles, levels in fits.items():
            if missing := set(own) - levels.keys():
                raise InputError(f"level {min(missing)} is missing at {pe_cycles:g} P/E cycles")
            if any(any(fit.paths[len(own) :]) for fit in levels.values()):
                raise InputError(f"a programming error leads past the highest level, {own[-1]}")
        counts = tuple(sorted(fits))
        shapes = tuple(tuple(fits[pe][i].level for i in own) for pe in counts)
        paths = tuple(tuple(fits[pe][i].paths[: len(own)] for i in own) for pe in counts)
        return FlashTable(counts, shapes, paths if paths[0][0] else None, Path(path).name)


def _name(cell: str) -> str:
    plain = re.sub(r"\(.*|\[.*|[\W_]", "", cell.lower())
    return _OTHER_NAMES.get(plain, plain)


def _header(names: list[str]) -> list[str]:
    """The names if they are a header, and else none."""
    has_paths = not set(PATH_COLUMNS).isdisjoint(names)
    if not set(COLUMNS[:-1] if has_paths else COLUMNS) <= set(names):
        return []
    if twice := [name for name in (*COLUMNS, *PATH_COLUMNS) if names.count(name) > 1]:
        raise InputError(f"the column {twice[0]} is given twice")
    if has_paths and "lambda" in names:
        raise InputError("give either the column lambda or the columns lambda_to_…, not both")
    unknown = [name for name in names if re.match("lambda|λ", name) and name not in PATH_COLUMNS]
    if has_paths and unknown:
        raise InputError(f"the column {quoted(unknown[0])} is none of lambda_to_0 to lambda_to_15")
    return names


def _read_rows(text: str) -> dict[float, dict[int, _Fit]]:
    fits: dict[float, dict[int, _Fit]] = defaultdict(dict)
    header: list[str] = []
    separator = None
    for number, line in lines_of(text):
        with at_line(number):
            if not header:
                separator = next((mark for mark in "\t;,|" if mark in line), " ")
                header = _header([_name(cell) for cell in cells_of(line.lstrip("#% "), separator)])
            elif re.search(r"\d", line := re.sub(r"(^|\s)(#|%|//).*", "", line)):
                whole("the number of P/E counts", len(fits), 0, MAX_ROWS // len(LEVEL_NAMES))
                _add_row(fits, header, cells_of(line, separator))
    if not fits:
        raise InputError(f"needs a header row with {', '.join(COLUMNS)}, and rows below it")
    return fits


def _add_row(fits: dict[float, dict[int, _Fit]], header: list[str], cells: list[str]) -> None:
    row = dict(zip(header, cells, strict=False))
    needed = (name for name in (*COLUMNS, *PATH_COLUMNS) if name in header)
    if any(cells[len(header) :]) or not all(map(row.get, needed)):
        raise InputError(
            "the row must have one value under each column of the header;"
            " a term that is absent has 0 for sigma or lambda, and inf for alpha or beta"
        )
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", row["pe_cycles"]):
        raise InputError(f"{quoted(row['pe_cycles'])} is ambiguous: leave out the separator")
    pe_cycles = real("pe_cycles", as_whole(row["pe_cycles"]), 0, 1e9)
    if (name := row["level"].upper()) in _LEVEL_OF:
        level = _LEVEL_OF[name]
    else:
        level = whole("level", as_whole(row["level"]), 0, LEVELS[-1])
    if level in fits[pe_cycles]:
        raise InputError(f"level {level} is given twice at {pe_cycles:g} P/E cycles")
    fit = _fit(row, level)
    earlier = next((levels[level] for levels in fits.values() if level in levels), fit)
    if any(math.isinf(fit.level[at]) != math.isinf(earlier.level[at]) for at in (2, 3)):
        raise InputError(f"a tail of level {level} must be absent at every P/E count, or at none")
    fits[pe_cycles][level] = fit


def _fit(row: dict[str, str], level: int) -> _Fit:
    sigma = as_real(row["sigma"])
    sigma = real("sigma, unless it is 0,", sigma, 1e-6, 1e6) if sigma else 0.0
    slopes = (1e-3 / sigma, 1e5 / sigma) if sigma else (1e-6, 1e6)
    alpha, beta = (
        math.inf if row[n].lower() in _INFINITE else real(n, as_real(row[n]), *slopes)
        for n in ("alpha", "beta")
    )
    if not sigma and alpha == beta == math.inf:
        raise InputError(f"level {level} has no spread: it needs a sigma or a tail")
    paths: tuple[float, ...] = ()
    if "lambda" in row:
        lambda_ = real(f"lambda of level {level}", as_real(row["lambda"]), 0, int(level < 2))
    else:
        paths = tuple(
            real(f"{name} of level {level}", as_real(row.get(name, "0")), 0, int(other != level))
            for other, name in enumerate(PATH_COLUMNS)
        )
        lambda_ = real(f"the sum of the lambdas of level {level}", sum(paths), 0, 1)
    mu = real("mu", as_real(row["mu"]), -1e6, 1e6)
    return _Fit(Level(mu, sigma, alpha, beta, lambda_), paths)


def _labellings(count: int) -> list[dict[str, int]]:
    """The ways to label so many rows, each with the value of every label."""
    bits = {f"{value:0{CELL_BITS[count]}b}": value for value in range(count)}
    levels = dict(zip(level_names(count), level_values(count), strict=True))
    return [
        bits,
        {str(int(label)): value for label, value in bits.items()},  # as a spreadsheet leaves them
        levels,
        {label: value for value, label in labelled_levels(level_values(count)).items()},
    ]


_LABELLINGS = [way for count in CELL_BITS for way in _labellings(count)]
_COMMENT = re.compile(r"^\s*(%|```).*|(^|\s)(//|#(?![A-Z/0]+[!?]|N/A)).*")  # but not #DIV/0!


class _Column(NamedTuple):
    name: str
    cells: list[str]

    @property
    def has_numbers(self) -> bool:
        return any(map(_is_number, self.cells))

    @property
    def labels(self) -> list[str]:
        return [cell.strip("'").upper() for cell in self.cells]


def load_transitions(
    path: FilePath,
    *,
    page: int | None = None,
    llrs: ArrayLike | None = None,
    confident_errors: float = 0,
    hard_first: bool = False,
) -> Transitions:
    """Read P(output | value). Rows go by ascending value, unless each begins with a label.

    The labels are a value's bits; or the Flash levels E, A, B and C; or ER, P1, P2 and so on.
    Levels have the usual Gray map. The keyword options are those of `Transitions`.
    """
    with named_errors(path):
        if len(data := read_bytes(path)) > MAX_BYTES:
            raise InputError(f"holds more than the limit of {MAX_BYTES // 2**20} MiB for a channel")
        reading: dict[str, Any] = {"page": page, "llrs": llrs, "confident_errors": confident_errors}
        return Transitions(_table(data), Path(path).name, hard_first=hard_first, **reading)


def _table(data: bytes) -> Any:
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        try:
            return np.load(io.BytesIO(data), allow_pickle=False)
        except Exception as error:  # numpy lets many kinds through
            raise InputError(f"is no NumPy file of numbers: {error}") from None
    text = plain_text(data)
    if not re.match(r"\s*(\[\s*\[|\{)", text):
        return _from_text(text)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not JSON: {error}") from None


def _probability(cell: str) -> float:
    return as_real(cell[:-1]) / 100 if cell.endswith("%") else as_real(cell)


def _is_number(cell: str) -> bool:
    try:
        _probability(cell)
    except InputError:
        return False
    return True


def _cells(line: str) -> list[str]:
    cells = cells_of(_COMMENT.sub("", line).strip(" |"))
    return cells if any(cells) else []


def _is_heading(cells: list[str]) -> bool:
    """A title, or the outputs' names. A damaged row of data is neither."""
    cells = [cell for cell in cells if cell]
    numbers = [_probability(cell) for cell in cells if _is_number(cell)]
    if _is_number(cells[0]):
        counting = numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))
        return (counting and len(cells) > 2) or (len(numbers) == 1 and numbers[0] > 11)
    if len(numbers) == len(cells) - 1 > 1 and any(cells[0].upper() in way for way in _LABELLINGS):
        return False
    return not numbers or max(numbers) > 1 or numbers == [0, 1]


def _from_text(text: str) -> list[list[float]]:
    lines = [(number, cells) for number, line in lines_of(text) if (cells := _cells(line))]
    names: list[str] = []
    while lines and _is_heading(lines[0][1]):
        names = lines.pop(0)[1]
    if not lines:
        raise InputError("holds no row of probabilities")
    numbers, rows = zip(*lines, strict=True)
    columns = [
        _Column(name.lower(), cells)
        for name, *cells in zip_longest(names, *rows, fillvalue="")
        if any(cells)
    ]
    order = list(range(len(rows)))
    if labels := _label_column(columns):
        order.sort(key=_values(labels).__getitem__)
    # A column without a number holds remarks.
    data = [each.cells for each in columns if each is not labels and each.has_numbers]
    table = []
    for at, number in enumerate(numbers):
        with at_line(number):
            if not all(cells[at] for cells in data):
                raise InputError("the row has fewer probabilities than another")
            table.append([_probability(cells[at]) for cells in data])
    return [table[at] for at in order]


def _label_column(columns: list[_Column]) -> _Column | None:
    """Numbered labels include a 1, for which a row of probabilities has no room."""
    for each in columns:
        if not each.has_numbers and _labelling(each):
            return each
    rows = zip(*(each.cells for each in columns), strict=True)
    crowded = max(sum(map(_probability, filter(_is_number, row))) for row in rows)
    named = [each for each in columns if re.fullmatch(r"(cell )?(value|level|label)s?", each.name)]
    first = (named or columns)[0]
    whole_numbers = all(re.fullmatch(r"\d\d?|[01]{3,4}", label) for label in first.labels)
    numbered = whole_numbers and crowded > 1 + COARSE_ROUNDING and len(columns) > 2
    return first if numbered or not first.has_numbers else None


def _labelling(column: _Column) -> dict[str, int] | None:
    if (count := len(column.cells)) not in CELL_BITS:
        return None
    numbers = level_values(count) if "level" in column.name and count > 2 else range(count)
    ways = [*_LABELLINGS, {str(label): value for label, value in enumerate(numbers)}]
    return next((way for way in ways if sorted(way) == sorted(column.labels)), None)


def _values(column: _Column) -> list[int]:
    if labelling := _labelling(column):
        return [labelling[label] for label in column.labels]
    raise InputError(
        f"the rows are labelled {quoted(' '.join(column.labels))}: label them 0 and 1;"
        " or 00, 01, 10 and 11, or longer bits; or E, A, B and C; or ER, P1, P2 and so on;"
        " or give probabilities alone"
    )
