"""The text that Octave's `save` writes by default."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from mdcodes.codes.code import check_size
from mdcodes.formats.containers.tables import (
    Content,
    Table,
    foreign_parser,
    pick_array,
    slices,
    unreadable,
)
from mdcodes.formats.numbers import read_numbers
from mdcodes.formats.options import Options
from mdcodes.text import quoted

_VARIABLE = re.compile(r"^[#%] name: (\S+)[ \t]*\n[#%] type: ([^\n]*)\n", re.MULTILINE)
_SIZE = re.compile(r"^[#%] (rows|columns|ndims): (\d{1,18})[ \t]*$", re.MULTILINE)


def fits(text: str) -> bool:
    return _VARIABLE.search(text, 0, 65536) is not None


def read(text: str, options: Options) -> Content:
    with foreign_parser("Octave"):
        return pick_array(_tables(text, options), {}, options)


def _tables(text: str, options: Options) -> Iterator[Table]:
    variable, line, counted = _VARIABLE.search(text), 0, 0
    while variable:
        following = _VARIABLE.search(text, variable.end())
        name, kind = variable.groups()
        body = text[variable.end() : following and following.start()]
        line, counted = line + text.count("\n", counted, variable.end()), variable.end()
        sizes = {key: int(size) for key, size in _SIZE.findall(body[:500])}
        variable = following
        if "matrix" not in kind or re.search("complex|diagonal|permutation|null", kind):
            if name == "H" or not re.search("scalar|bool|string|range|struct|cell|null", kind):
                why = f"has the type {quoted(kind)}, which is not read: save it as a plain matrix"
                yield unreadable(name, why, line - 1)
            continue
        if "ndims" in sizes:
            shape = tuple(read_numbers("\n".join(body.split("\n", 2)[:2]), line).values.tolist())
            load = partial(_stacked, body, line, shape)
        else:
            shape = sizes["rows"], sizes["columns"]
            load = partial(_sparse if "sparse" in kind else _full, body, line, shape)
        for table in slices(name, shape, load, options, matlab=True):
            yield table._replace(line=line - 1)


def _values(body: str, line: int, rows: int | None, width: int, first: int = 0) -> Any:
    numbers = read_numbers(body, line)
    if len(numbers) > first + (rows := len(numbers) if rows is None else rows):
        numbers.refuse(numbers.start[first + rows], "numbers follow the matrix")
    values = numbers.rectangle(first, rows, width).astype(float)
    values.flat[numbers.blanks - numbers.start[first]] = np.nan
    return values


def _full(body: str, line: int, shape: tuple[int, ...]) -> Any:
    return _values(body, line, shape[0], shape[1])


def _stacked(body: str, line: int, shape: tuple[int, ...]) -> Any:
    return _values(body, line, int(np.prod(shape)), 1, first=1).reshape(shape, order="F")


def _sparse(body: str, line: int, shape: tuple[int, ...]) -> Any:
    check_size(*shape)
    stated = re.search(r"nnz: (\d{1,18})", body[:500])
    rows, columns, values = np.nan_to_num(
        _values(body, line, stated and int(stated[1]), 3).T, nan=-1
    )
    return scipy.sparse.coo_array(
        (values, (rows.astype(int) - 1, columns.astype(int) - 1)), (shape[0], shape[1])
    )
