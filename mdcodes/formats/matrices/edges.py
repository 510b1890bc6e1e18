"""A list of entries: on each line a row, a column and perhaps a value."""

import re

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.formats.matrices import checks, dense
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn

KEYWORD = re.compile(r"\s*(nc|mc|nnz|puncture|shorten)\s*(?:\[(\d{1,9})\])?\s*:([\d\s]*)")


def claim(numbers: Numbers, options: Options) -> Fit:
    widths = np.unique(numbers.lengths[1:]).tolist() * (len(numbers) > 3)
    if widths not in ([2], [3]) or numbers.lengths[0] not in (2, 3) or numbers.has_zero_blocks:
        return Fit.NO
    return Fit.STATED if {"nc", "mc"} <= _keywords(numbers).keys() else Fit.ON_REQUEST


def _keywords(numbers: Numbers) -> dict[str, list[int]]:
    """Lines such as ``nc: 42`` and ``puncture [2]: 0 1``, before the entries."""
    found = {}
    for line, title in numbers.titles:
        if keyword := KEYWORD.fullmatch(title):
            found[keyword[1]] = items = [int(each[:18]) for each in keyword[3].split()]
            if len(items) != (count := int(keyword[2] or 1)):
                raise InputError(f"line {line}: {count} numbers are expected, not {len(items)}")
    return found


def read(numbers: Numbers, options: Options) -> Code:
    """A first line of rows, columns and entries gives the size, as does an entry of value 0."""
    sized, keywords = int(_is_size_line(numbers)), _keywords(numbers)
    width = int(numbers.lengths[sized])
    if width not in (2, 3):
        numbers.refuse(numbers.start[sized], "an entry is a row, a column and perhaps a value")
    places = numbers.rectangle(sized, len(numbers) - sized, width)[:, :2].astype(np.int64)
    lowest = int(places.min() > 0)
    m, n = (numbers.values[:2] if sized else places.max(axis=0) + 1 - lowest).tolist()
    m, n = sum(keywords.get("mc", [m])), sum(keywords.get("nc", [n]))
    if keywords.get("nnz", [len(places)]) != [len(places)]:
        raise InputError(
            f"its header states {sum(keywords['nnz'])} entries, and {len(places)} follow"
        )
    checks.check_header(numbers, m, n, len(places))
    at = numbers.start[sized:-1]
    at = at[numbers.values[at + 2] != 0] if width == 3 else at
    rows = checks.read_indices(numbers, at, "row", m, lowest)
    columns = checks.read_indices(numbers, at + 1, "column", n, lowest)
    checks.check_distinct(numbers, at + 1, rows, columns, "in this row, column")
    values = dense.entries(numbers, at + 2, options) if width == 3 else np.ones(len(at))
    if not sized and (empty := m + n - len(np.unique(rows)) - len(np.unique(columns))):
        warn(f"{empty} rows and columns have no entry; both were counted from {lowest}")
    punctured, shortened = (
        np.array(keywords.get(key, []), int) - lowest for key in ("puncture", "shorten")
    )
    gf = options.field()
    return Code(m, n, rows, columns, values, gf, punctured=punctured, shortened=shortened)


def _is_size_line(numbers: Numbers) -> bool:
    if len(numbers) < 2 or numbers.lengths[0] != 3 or numbers.lengths[1] < 2:
        return False
    m, n, count = numbers.values[:3].tolist()
    at = numbers.start[1:-1][numbers.lengths[1:] > 1]
    within = numbers.values[at].max() <= m and numbers.values[at + 1].max() <= n
    return bool(numbers.lengths[1] == 2 or (within and count == len(numbers) - 1))
