"""MacKay's alist and its kin, which list the entries of each column or row.

The non-binary alists hold integers or exponents. A short alist lacks the lines of degrees, so each
of its lines has to be one whole list. The formats kn and ubs list the rows alone, with exponents.
"""

from typing import NamedTuple

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.formats.matrices import checks
from mdcodes.formats.matrices.checks import Fit
from mdcodes.formats.numbers import MAX_NUMBERS, Numbers, as_lines
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn


class Half(NamedTuple):
    """The columns or the rows of the file."""

    name: str
    degrees: Array

    @property
    def size(self) -> int:
        return len(self.degrees)

    @property
    def owners(self) -> Array:
        return np.repeat(np.arange(self.size), self.degrees)


def claim_binary(numbers: Numbers, options: Options) -> Fit:
    if numbers.lengths[0] != 2 or len(numbers) < 2:
        return Fit.NO
    if checks.states_its_size(numbers):
        return Fit.POSSIBLE
    sizes = numbers.values[:2].tolist()
    if numbers.is_binary and (numbers.is_rectangle or sizes != [1, 1]):
        return Fit.NO
    if numbers.is_rectangle:  # or a narrow table, or a list of entries
        if sizes == [2, 2] and len(numbers) in (6, 8):
            return Fit.LIKELY
        if options.z or options.q or numbers.has_zero_blocks or len(numbers.sums):
            return Fit.NO  # it is a table of two columns
        return Fit.LIKELY if 1 < min(sizes) <= max(sizes) == numbers.values.max() else Fit.POSSIBLE
    return Fit.LIKELY


def claim_non_binary(numbers: Numbers, options: Options) -> Fit:
    if numbers.lengths[0] != 3 or numbers.is_rectangle or numbers.is_binary:
        return Fit.NO
    is_qc = numbers.values[0] == 2 and (numbers.has_zero_blocks or len(numbers.sums))
    return Fit.LIKELY if numbers.lengths[1] == 2 and not is_qc else Fit.POSSIBLE


def has_rows_first(first: int, second: int, options: Options) -> bool:
    return options.orientation == "rows" if options.orientation else first < second


def warn_of_rows_first(rows_first: bool, options: Options) -> None:
    options.use("orientation")
    if rows_first and not options.orientation:
        warn(
            "the first number is the smaller, so the file was read with rows first;"
            f" {argument('orientation', 'columns')} overrides that"
        )


def read_binary(numbers: Numbers, options: Options) -> Code:
    return _read(numbers, options, paired=False)


def read_non_binary(numbers: Numbers, options: Options) -> Code:
    return _read(numbers, options, paired=True)


def _read(numbers: Numbers, options: Options, paired: bool) -> Code:
    header = numbers.take(0, 2 + paired, "the header").tolist()
    rows_first = has_rows_first(header[0], header[1], options)
    checks.check_header(numbers, *(header[:2] if rows_first else header[1::-1]))
    gf = checks.stated_field(numbers, header[2], options) if paired else options.field()
    names, body = ("row", "column") if rows_first else ("column", "row"), 4 + paired
    first = Half(names[0], checks.read_degrees(numbers, body, header[0], header[1]))
    second = Half(names[1], checks.read_degrees(numbers, body + header[0], header[1], header[0]))

    at = _places(numbers, body + header[0] + header[1], first, second, paired)
    own, mirrored = np.split(at, [first.degrees.sum()])
    others = checks.read_indices(numbers, own, second.name, second.size)
    checks.check_distinct(numbers, own, first.owners, others, second.name)
    counted = np.bincount(others, minlength=second.size)
    numbers.refuse_first(
        counted != second.degrees,
        body + header[0],
        lambda i: (
            f"{second.name} {i + 1} has degree {second.degrees[i]} here,"
            f" but {counted[i]} in the {first.name} lists"
        ),
    )
    values = _values(numbers, own + 1, gf, options) if paired else np.ones(len(own), np.uint8)
    if len(mirrored):
        _check_halves(numbers, own, mirrored, first, second, paired)
    elif len(own):
        warn(f"the {second.name} lists are absent, so the {first.name} lists were not checked")
    warn_of_rows_first(rows_first, options)
    if rows_first:
        return Code(first.size, second.size, first.owners, others, values, gf)
    return Code(second.size, first.size, others, first.owners, values, gf)


def _places(numbers: Numbers, body: int, first: Half, second: Half, paired: bool) -> Array:
    """Where the indices stand, padding left out. Lists may wrap if both halves are whole."""
    if paired:
        numbers.refuse_first(
            (numbers.start[:-1] >= body) & (numbers.lengths % 2 == 1),
            numbers.start,
            lambda _: "an index lacks its value",
        )
    at = body + (1 + paired) * np.flatnonzero(
        numbers.values[body : len(numbers.values) - paired : 1 + paired]
    )
    edges = first.degrees.sum()
    if len(at) == 2 * edges == 2 * second.degrees.sum():
        return at
    _, starts, found = np.unique(
        np.searchsorted(numbers.start, at, side="right"), return_index=True, return_counts=True
    )
    stated = np.concatenate([first.degrees, second.degrees])
    filled = np.flatnonzero(stated)

    def owner(item: int) -> str:
        index = filled[item]
        side, index = (first, index) if index < first.size else (second, index - first.size)
        return f"{side.name} {index + 1}"

    common = min(len(found), len(filled))
    numbers.refuse_first(
        found[:common] != stated[filled[:common]],
        at[starts],
        lambda i: (
            f"{owner(i)} lists {found[i]} indices from 1 up, but has degree {stated[filled[i]]}"
        ),
    )
    if len(found) > len(filled):
        numbers.refuse(at[starts[common]], "numbers follow the last list")
    if len(found) < len(filled) and len(at) != edges:
        numbers.refuse_end(f"the list of {owner(common)}")
    return at


def _values(numbers: Numbers, at: Array, gf: Field, options: Options) -> Array:
    found = numbers.values[at]
    exponents = options.format == "nb-alist-exp" if options.format else (found == 0).any()
    values = checks.read_weights(numbers, at, gf, 0 if exponents else None)
    if len(found) and not (options.format or exponents or (found == gf.q - 1).any()):
        warn(
            "the values could be integers or exponents, and were read as integers;"
            f" {argument('format', 'nb-alist-exp')} or {argument('format', 'nb-alist')} says which"
        )
    return values


def _check_halves(
    numbers: Numbers, own: Array, mirrored: Array, first: Half, second: Half, paired: bool
) -> None:
    def entries(of_first: Array, of_second: Array, at: Array) -> Array:
        values = numbers.values[at + 1].clip(-1, 256) + 1 if paired else 0
        return np.asarray((of_first * second.size + of_second) * 258 + values)

    found = checks.read_indices(numbers, mirrored, first.name, first.size)
    checks.check_distinct(numbers, mirrored, second.owners, found, first.name)
    listed = entries(first.owners, numbers.values[own] - 1, own)
    numbers.refuse_first(
        ~np.isin(entries(found, second.owners, mirrored), listed, assume_unique=True, kind="sort"),
        mirrored,
        lambda i: f"the entry in {first.name} {found[i] + 1} contradicts the {first.name} lists",
    )


def write(code: Code) -> bytes:
    """Columns first and padded with zeros. Values are integers."""
    graph, paired = code.graph, code.q > 2
    degrees = code.column_weights, code.row_weights
    widest = [int(each.max()) for each in degrees]
    if (code.n * widest[0] + code.m * widest[1]) * (1 + paired) + code.m + code.n + 5 > MAX_NUMBERS:
        raise InputError(f"a padded alist would pass the limit of {MAX_NUMBERS} numbers: use .npz")

    def padded(side: int, indices: Array, values: Array) -> Array:
        table = np.zeros((len(degrees[side]), widest[side], 2), np.int32)
        table[np.arange(widest[side]) < degrees[side][:, None]] = np.c_[indices + 1, values]
        return table[:, :, : 1 + paired].reshape(len(table), -1)

    if code.n < code.m:
        cure = argument("orientation", "columns")
        warn(f"the matrix has more rows than columns: read it back with {cure}")
    header = [[code.n, code.m, code.q][: 2 + paired], widest, *(each.tolist() for each in degrees)]
    by_column = padded(0, code.rows, code.values)
    by_row = padded(1, graph.variables, code.values[graph.row_entries])
    return as_lines(header) + as_lines(row.tolist() for half in (by_column, by_row) for row in half)


def claim_short(numbers: Numbers, options: Options) -> Fit:
    if len(numbers) < 3 or (numbers.lengths[:2] != 2).any() or numbers.is_binary:
        return Fit.NO
    if numbers.is_rectangle and (options.z or options.q):
        return Fit.NO  # it is a table of two columns
    first, second = numbers.values[:2].tolist()
    if len(numbers) - 2 not in (first, first + second):
        return Fit.NO
    return Fit.POSSIBLE if first == numbers.lengths[2] or numbers.is_rectangle else Fit.STATED


def read_short(numbers: Numbers, options: Options) -> Code:
    (first, second), widest = numbers.rectangle(0, 2, 2).tolist()
    rows_first = has_rows_first(first, second, options)
    names = ("row", "column") if rows_first else ("column", "row")
    checks.check_header(numbers, *((first, second) if rows_first else (second, first)))
    if len(numbers) - 2 not in (first, first + second):
        numbers.refuse(0, f"{first} or {first + second} lists must follow the two lines of sizes")
    owners, others, _ = _short_half(numbers, 2, first, names[1], second)
    found = [int(np.bincount(each, minlength=1).max()) for each in (owners, others)]
    if found != widest:
        numbers.refuse(2, "the largest degrees are {} and {} in the lists".format(*found))
    if len(numbers) > 2 + first:
        again, back, at = _short_half(numbers, 2 + first, second, names[0], first)
        own = owners * second + others
        numbers.refuse_first(
            ~np.isin(back * second + again, own), at, lambda _: f"contradicts the {names[0]} lists"
        )
        if len(at) < len(own):
            numbers.refuse_end(f"the {names[1]} lists hold every entry")
    absent = "" if len(numbers) > 2 + first else f" and the {names[1]} lists"
    warn(f"the degree lines{absent} are absent, so less was checked")
    warn_of_rows_first(rows_first, options)
    ones, gf = np.ones(len(owners), np.uint8), options.field()
    if rows_first:
        return Code(first, second, owners, others, ones, gf)
    return Code(second, first, others, owners, ones, gf)


def _short_half(
    numbers: Numbers, first: int, count: int, what: str, most: int
) -> tuple[Array, Array, Array]:
    """For each index that is no padding: its list, itself from 0, and its place."""
    begin, end = numbers.start[first], numbers.start[first + count]
    at = begin + np.flatnonzero(numbers.values[begin:end])
    owners = np.searchsorted(numbers.start, at, side="right") - 1 - first
    found = checks.read_indices(numbers, at, what, most)
    checks.check_distinct(numbers, at, owners, found, what)
    return owners, found, at


def claim_kn(numbers: Numbers, options: Options) -> Fit:
    return _claim_rows(numbers, interleaved=True)


def claim_ubs(numbers: Numbers, options: Options) -> Fit:
    return _claim_rows(numbers, interleaved=False)


def _claim_rows(numbers: Numbers, interleaved: bool) -> Fit:
    if (
        numbers.lengths[0] != 3
        or numbers.is_rectangle
        or numbers.has_zero_blocks
        or numbers.is_binary
    ):
        return Fit.NO
    n, m = numbers.values[:2].tolist()
    if len(numbers) < 4 or numbers.lengths[1:3].tolist() != [n, m] or len(numbers.sums):
        return Fit.POSSIBLE
    degrees = numbers.values[3 + n : 3 + n + m]
    apart = numbers.lengths[3] in degrees[degrees > 0][:1]
    is_alist = n == 2 and len(numbers) not in (3 + m, 3 + 2 * m)
    return Fit.POSSIBLE if is_alist or apart == interleaved else Fit.LIKELY


def read_kn(numbers: Numbers, options: Options) -> Code:
    return _read_rows(numbers, options, interleaved=True)


def read_ubs(numbers: Numbers, options: Options) -> Code:
    return _read_rows(numbers, options, interleaved=False)


def _read_rows(numbers: Numbers, options: Options, interleaved: bool) -> Code:
    n, m, q = numbers.take(0, 3, "the header").tolist()
    checks.check_header(numbers, m, n)
    gf = checks.stated_field(numbers, q, options)
    column_degrees = checks.read_degrees(numbers, 3, n, m)
    row_degrees = checks.read_degrees(numbers, 3 + n, m, n)
    body, edges, filled = 3 + n + m, int(row_degrees.sum()), row_degrees[row_degrees > 0]
    if len(numbers.values) != body + 2 * edges:
        _refuse_lengths(numbers, body, 2 * filled if interleaved else np.tile(filled, 2))

    at = body + np.arange(edges) * (2 if interleaved else 1)
    rows = np.repeat(np.arange(m), row_degrees)
    columns = checks.read_indices(numbers, at, "column", n, lowest=1 if interleaved else 0)
    checks.check_distinct(numbers, at, rows, columns, "column")
    counted = np.bincount(columns, minlength=n)
    numbers.refuse_first(
        counted != column_degrees,
        3,
        lambda j: (
            f"column {j + 1} has degree {column_degrees[j]} here, but {counted[j]} in the rows"
        ),
    )
    values_at, exponent_of_1 = (at + 1, 0) if interleaved else (at + edges, 1)
    return Code(m, n, rows, columns, checks.read_weights(numbers, values_at, gf, exponent_of_1), gf)


def _refuse_lengths(numbers: Numbers, body: int, expected: Array) -> None:
    first = int(np.searchsorted(numbers.start, body))
    found = numbers.lengths[first : first + len(expected)]
    numbers.refuse_first(
        found != expected[: len(found)],
        numbers.start[first:],
        lambda i: f"the row has {found[i]} numbers, and its degree calls for {expected[i]}",
    )
    if len(found) < len(expected):
        numbers.refuse_end("its last row")
    numbers.refuse(len(numbers.values) - 1, "numbers follow the last row")
