"""Tables of circulant powers: qc with its header, a bare base table, and the graphs of 5G.

−1 is a zero block.
"""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.circulants import from_circulants
from mdcodes.codes.code import MAX_SIDE, Code, Structure
from mdcodes.common import Array
from mdcodes.formats.matrices import checks
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.matrices.plausibility import TELLING_CELLS
from mdcodes.formats.numbers import MAX_NUMBERS, Numbers, as_lines
from mdcodes.formats.options import Options
from mdcodes.text import as_whole, at_line, cells_of, lines_of
from mdtheory.errors import InputError, warn, whole

MOSTLY_ZERO = 0.6
HEADER_OF_5G = re.compile(r"^[\s,;\"]{0,40}row[ _]index", re.IGNORECASE | re.MULTILINE)
SET_OF_Z = {a << j: i for i, a in enumerate((2, 3, 5, 7, 9, 11, 13, 15)) for j in range(8)}
LARGEST_5G_Z = 384


def claim_qc(numbers: Numbers, options: Options) -> Fit:
    if numbers.lengths[0] != 3 or len(numbers) < 2:
        return Fit.NO
    first, second, z = numbers.values[:3].tolist()
    described = z > 0 and (_describes(numbers, first, second) or _describes(numbers, second, first))
    if numbers.is_rectangle:  # the first line may as well be a row
        stated = _describes(numbers, first, second) or options.orientation == "rows"
        fits = described and stated and options.z in (None, z)
        return Fit.STATED if fits else Fit.NO
    if described:
        return (
            Fit.STATED
            if _describes(numbers, first, second) or numbers.has_zero_blocks or options.orientation
            else Fit.POSSIBLE
        )
    sized = {first, second} & set(numbers.lengths[1:3].tolist()) and not numbers.is_binary
    return Fit.LIKELY if sized else Fit.NO


def _describes(numbers: Numbers, columns: int, rows: int) -> bool:
    flags = numbers.values[numbers.start[-2] :]
    flagged = len(numbers) == rows + 2 and np.isin(flags, (0, 1)).all()
    counted = len(numbers) == rows + 1 or flagged
    return bool(rows > 0 and counted and (numbers.lengths[1:] == columns).all())


def read_qc(numbers: Numbers, options: Options) -> Code:
    columns, rows, z = numbers.rectangle(0, 1, 3)[0].tolist()
    options.use("orientation")
    turned = _describes(numbers, rows, columns) and not _describes(numbers, columns, rows)
    if options.orientation == "rows" if options.orientation else turned:
        columns, rows = rows, columns
    if z < 1 or options.z not in (None, z):
        rule = f"must be positive, and agree with any {argument('z')}"
        numbers.refuse(0, f"the circulant size {z} {rule}")
    checks.check_header(numbers, rows * z, columns * z)
    code = _lift(numbers, 1, (rows, columns), z, options)
    if len(numbers) == rows + 1:
        return code
    flags, at = numbers.rectangle(rows + 1, 1, columns)[0], int(numbers.start[rows + 1])
    if len(numbers) > rows + 2 or not np.isin(flags, (0, 1)).all():
        numbers.refuse(at, f"only one line, of flags 0 or 1, may follow the {rows} rows")
    return replace(code, punctured=np.flatnonzero(np.repeat(flags == 0, z)))


def claim_base_table(numbers: Numbers, options: Options) -> Fit:
    marked = numbers.has_zero_blocks or len(numbers.sums)
    if options.z or marked:
        return Fit.LIKELY
    return Fit.NO


def read_base_table(numbers: Numbers, options: Options) -> Code:
    table = numbers.table()
    if options.z is None and len(numbers.blanks):
        numbers.refuse(
            numbers.blanks[0],
            "a dash or 'nan' can be a zero block of a base table,"
            f" which needs {argument('z', ...)}",
        )
    z = options.circulant_size("a base table")
    code = _lift(numbers, 0, table.shape, z, options)
    sparse = table.size >= TELLING_CELLS and (table == 0).mean() > MOSTLY_ZERO
    if not (options.format or numbers.has_zero_blocks) and (numbers.is_binary or sparse):
        warn(
            f"{argument('z')} was given, so the entries were read as powers;"
            f" {argument('format', 'dense')} overrides that"
        )
    return code


def _lift(numbers: Numbers, first: int, shape: tuple[int, int], z: int, options: Options) -> Code:
    table = numbers.rectangle(first, *shape).ravel().astype(np.int64)
    offset = int(numbers.start[first])
    numbers.refuse_first(table < -1, offset, lambda i: f"the power {table[i]} is below −1")
    if 0 < len(numbers.blanks) < (table == -1).sum():
        numbers.refuse(
            numbers.blanks[0], "a dash or 'nan' may be a missing value, as −1 is used too"
        )
    summed, extra = numbers.sums[:, 0] - offset, numbers.sums[:, 1]
    in_table = (summed >= 0) & (summed < len(table))
    numbers.refuse_first(
        ~in_table | (extra < 0) | (table[summed * in_table] < 0),
        numbers.sums[:, 0],
        lambda _: "& must join two powers of 0 or more",
    )
    blocks = np.concatenate([np.flatnonzero(table >= 0), summed])
    given = np.concatenate([table[table >= 0], extra])
    if z0 := options.scale_powers:
        options.use("scale_powers")
        numbers.refuse_first(
            given >= z0,
            blocks + offset,
            lambda i: f"the power {given[i]} is not below {argument('scale_powers')}",
        )
    powers = given * z // z0 if z0 else given % z
    checks.check_header(numbers, shape[0] * z, shape[1] * z, len(blocks) * z)
    checks.check_distinct(numbers, blocks + offset, blocks, powers, f"mod {z}, the power")
    code = from_circulants(shape, blocks // shape[1], blocks % shape[1], powers, Structure(z))
    _warn_of_scaling(shape, int(given.max(initial=0)), z, z0)
    return replace(code, gf=options.field())


def _warn_of_scaling(shape: tuple[int, int], largest: int, z: int, z0: int | None) -> None:
    """IEEE 802.16e scales the powers of all its tables but that of rate 2/3A."""
    option, is_2_3a = argument("scale_powers", ...), shape == (8, 24) and 24 < largest < 48
    reduced = f"powers up to {largest} were reduced mod z = {z}"
    if z0 == 96 != z and is_2_3a:
        warn(f"this looks like rate 2/3A of IEEE 802.16e, which is not scaled: leave out {option}")
    elif not z0 and largest >= z and is_2_3a:
        warn(f"{reduced}, which is right for rate 2/3A of IEEE 802.16e")
    elif not z0 and largest >= z:
        warn(
            f"{reduced}; if they are given for another size, {option} takes it, and scales them as"
            " IEEE 802.16e does at every rate but 2/3A"
        )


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


def read_5g(text: str, options: Options) -> Code:
    """The base graphs of 5G NR as CSV: a line for each block, with a power for each of 8 sets."""
    z = options.circulant_size("a 5G base graph")
    if z not in SET_OF_Z or z > LARGEST_5G_Z:
        raise InputError(
            f"{argument('z', z)} is no 5G size: use 2, 3, 5, 7, 9, 11, 13 or 15 times 2^j, to 384"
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
