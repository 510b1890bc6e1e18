"""Load a matrix, in the format that its content shows."""

import re

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.codes.recognition import recognise
from mdcodes.files import FilePath, named_errors, read_bytes
from mdcodes.formats import (
    alist,
    dense,
    matlab,
    matrix_market,
    native,
    npz,
    nr_csv,
    pchk,
    qc,
    row_lists,
)
from mdcodes.formats.numbers import Numbers, read_numbers
from mdcodes.formats.options import Options
from mdcodes.text import plain_text
from mdtheory.errors import InputError

_BINARY = {"pchk": pchk, "mat": matlab, "npz": npz}
_TEXT = {"json": native.read, "mtx": matrix_market.read, "5g-csv": nr_csv.read}
_NUMERIC = {
    "alist": alist.read_binary,
    "nb-alist": alist.read_non_binary,
    "nb-alist-exp": alist.read_non_binary,
    "kn": row_lists.read_kn,
    "ubs": row_lists.read_ubs,
    "qc": qc.read_qc,
    "base-table": qc.read_base_table,
    "dense": dense.read,
}
FORMATS = [*_NUMERIC, *_TEXT, *_BINARY]


def load(
    path: FilePath,
    *,
    format: str | None = None,
    z: int | None = None,
    q: int | None = None,
    orientation: str | None = None,
    polynomial: int | None = None,
) -> Code:
    """Read a parity-check matrix, plain or gzipped, and recognise its structure.

    The options settle what a file cannot: its `format`, the circulant size `z`, the field size
    `q` and `polynomial`, and whether the `orientation` of its header is "columns" or "rows" first.
    """
    if format not in (None, *FORMATS):
        raise InputError(f"--format must be one of {', '.join(FORMATS)}, not {format!r}")
    options = Options(format, z, q, orientation, polynomial)
    with named_errors(path):
        return parse(read_bytes(path), options)


def parse(data: bytes, options: Options) -> Code:
    name = options.format or next((n for n, m in _BINARY.items() if data.startswith(m.MAGIC)), None)
    if name in _BINARY:
        code: Code = _BINARY[name].read(data, options)
    else:
        text = plain_text(data)
        name = name or _text_format(text[:65536])
        if name in _TEXT:
            code = _TEXT[name](text, options)
        else:
            numbers = read_numbers(text)
            name = name or _numeric_format(numbers, options)
            if len(numbers.sums) and name not in ("qc", "base-table"):
                numbers.refuse(numbers.sums[0, 0], "& belongs in a table of circulant powers")
            code = _NUMERIC[name](numbers, options)
    if name == "json" and options.z in (None, code.structure.z):
        return code
    return recognise(code, options.z or (code.structure.z if code.structure.z > 1 else None))


def _text_format(head: str) -> str | None:
    if re.search(r'^[ \t]*\{\s*["}]', head, re.MULTILINE):
        return "json"
    if matrix_market.BANNER.search(head):
        return "mtx"
    return "5g-csv" if nr_csv.HEADER.search(head) else None


def _numeric_format(numbers: Numbers, options: Options) -> str:
    """Only the first lines decide, so that a damaged file gets its own format's complaint."""
    lengths = [*numbers.lengths[:4].tolist(), 0, 0, 0]
    n, m = (int(x) for x in np.resize(numbers.values[:2], 2))
    powers = bool((numbers.values < 0).any() or len(numbers.sums))
    table = "base-table" if powers or (options.z and not options.q) else "dense"
    if qc.fits(numbers) or (lengths[:2] == [3, m] and options.orientation == "rows" and powers):
        return "qc"
    if (numbers.lengths == lengths[0]).all():
        is_2_by_2_alist = lengths[0] == n == m == 2 and len(numbers) in (6, 8)
        unexplained = numbers.values.max() > 1 and not (powers or options.z or options.q)
        return "alist" if is_2_by_2_alist or (lengths[0] == 2 and unexplained) else table
    if np.isin(numbers.values, (0, 1)).all() and not n == m == lengths[2] == 1:
        return table
    if lengths[0] == 2:
        return "alist"
    if lengths[0] != 3:
        return table
    if lengths[1:3] == [n, m] and not powers and (n != 2 or len(numbers) in (3 + m, 3 + 2 * m)):
        degrees = numbers.values[3 + n : 3 + n + m]
        return "ubs" if lengths[3] in degrees[degrees > 0][:1] else "kn"
    if lengths[1] == 2 and not (powers and n == 2):
        return "nb-alist"
    return "qc" if n in lengths[1:3] else table
