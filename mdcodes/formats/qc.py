"""Tables of circulant powers: qc, with its header, and a bare base table. −1 is a zero block."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import Code, Structure
from mdcodes.common import Array
from mdcodes.formats import lists
from mdcodes.formats.numbers import MAX_NUMBERS, Numbers, as_lines
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn


def fits(numbers: Numbers) -> bool:
    """Whether the first line is a header of the lines after it."""
    if numbers.lengths[0] != 3:
        return False
    columns, rows, z = numbers.values[:3].tolist()
    flags = numbers.values[numbers.start[-2] :]
    flagged = len(numbers) == rows + 2 and np.isin(flags, (0, 1)).all()
    counted = len(numbers) == rows + 1 or flagged
    return bool(min(rows, z) > 0 and counted and (numbers.lengths[1:] == columns).all())


def read_qc(numbers: Numbers, options: Options) -> Code:
    columns, rows, z = numbers.rectangle(0, 1, 3)[0].tolist()
    if options.orientation == "rows":
        columns, rows = rows, columns
    if z < 1 or options.z not in (None, z):
        numbers.refuse(0, f"the circulant size {z} must be positive, and agree with any --z")
    lists.check_header(numbers, rows * z, columns * z)
    code = _lift(numbers, 1, (rows, columns), z, options)
    if len(numbers) == rows + 1:
        return code
    flags, at = numbers.rectangle(rows + 1, 1, columns)[0], int(numbers.start[rows + 1])
    if len(numbers) > rows + 2 or not np.isin(flags, (0, 1)).all():
        numbers.refuse(at, f"only one line, of flags 0 or 1, may follow the {rows} rows")
    return replace(code, punctured=np.flatnonzero(np.repeat(flags == 0, z)))


def read_base_table(numbers: Numbers, options: Options) -> Code:
    shape = numbers.table().shape
    if not options.format and np.isin(numbers.values, (0, 1)).all():
        warn(
            "--z was given, so 0 and 1 were read as circulant powers; --format dense overrides that"
        )
    return _lift(numbers, 0, shape, options.circulant_size("a base table"), options)


def _lift(numbers: Numbers, first: int, shape: tuple[int, int], z: int, options: Options) -> Code:
    table, offset = numbers.rectangle(first, *shape).ravel(), int(numbers.start[first])
    numbers.refuse_first(table < -1, offset, lambda i: f"the power {table[i]} is below −1")
    summed, extra = numbers.sums[:, 0] - offset, numbers.sums[:, 1]
    in_table = (summed >= 0) & (summed < len(table))
    numbers.refuse_first(
        ~in_table | (extra < 0) | (table[summed * in_table] < 0),
        numbers.sums[:, 0],
        lambda _: "& must join two powers of 0 or more",
    )
    blocks = np.concatenate([np.flatnonzero(table >= 0), summed])
    powers = np.concatenate([table[table >= 0], extra]) % z
    lists.check_header(numbers, shape[0] * z, shape[1] * z, len(blocks) * z)
    lists.check_distinct(numbers, blocks + offset, blocks, powers, f"mod {z}, the power")
    code = from_circulants(shape, blocks // shape[1], blocks % shape[1], powers, Structure(z))
    return replace(code, gf=options.field())


def punctured_blocks(code: Code) -> Array:
    """Which block columns are punctured as a whole."""
    z = code.structure.z
    return np.asarray(np.bincount(code.punctured // z, minlength=code.n // z) == z)


def write(code: Code) -> bytes:
    z = code.structure.z
    rows, columns = code.m // z, code.n // z
    if (rows + 1) * columns + 3 > MAX_NUMBERS:
        raise InputError(f"a qc table would pass the limit of {MAX_NUMBERS} numbers: use .alist")
    powers: list[dict[int, list[str]]] = [defaultdict(list) for _ in range(rows)]
    top = code.rows % z == 0
    for row, column in zip(code.rows[top].tolist(), code.columns[top].tolist(), strict=True):
        powers[row // z][column // z].append(str(column % z))
    table = (("&".join(row.get(j, ["-1"])) for j in range(columns)) for row in powers)
    punctured = punctured_blocks(code)
    flags = [(1 - punctured).tolist()] if punctured.any() else []
    return as_lines([[columns, rows, z]]) + as_lines(table) + as_lines(flags)
