"""The base graphs of 5G NR as CSV: a line for each block, with a power for each of eight sets."""

import re
from dataclasses import replace

import numpy as np

from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import MAX_SIDE, Code, Structure
from mdcodes.formats.options import Options
from mdcodes.text import as_whole, at_line, cells_of, lines_of
from mdtheory.errors import InputError, whole

HEADER = re.compile(r"^[\s,;\"]{0,40}row[ _]index", re.IGNORECASE | re.MULTILINE)
SET_OF_Z = {a << j: i for i, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15)) for j in range(8)}
MAX_Z = 384


def read(text: str, options: Options) -> Code:
    z = options.circulant_size("a 5G base graph")
    if z not in SET_OF_Z or z > MAX_Z:
        raise InputError(
            f"--z {z} is no 5G size: use 2, 3, 5, 7, 9, 11, 13 or 15 times 2^j, to 384"
        )
    blocks: dict[tuple[int, int], int] = {}
    row = None
    for number, line in lines_of(text):
        cells = cells_of(line.partition("#")[0])
        while cells and not cells[-1]:
            cells.pop()
        is_block = len(list(filter(None, cells))) > 8 and re.match(r"\W*\d", line)
        if not cells or not (blocks or is_block) or not re.search(r"\d", line):
            continue
        with at_line(number):
            first, *rest = ["", *cells][-10:]
            if len(rest) < 9 or any(cells[:-10]) or (row is None and not first):
                raise InputError("a block needs its row, its column and eight powers")
            row = whole("the row", as_whole(first), 0, MAX_SIDE) if first else row or 0
            column, *powers = (whole("an entry", as_whole(cell), 0, MAX_SIDE) for cell in rest)
            if (row, column) in blocks:
                raise InputError(f"block ({row}, {column}) is listed twice")
            blocks[row, column] = powers[SET_OF_Z[z]]
    if not blocks:
        raise InputError("holds no line with a row, a column and eight powers")
    rows, columns = np.array(list(blocks)).T
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    code = from_circulants(shape, rows, columns, np.array(list(blocks.values())), Structure(z))
    return replace(code, gf=options.field())
