"""Load a matrix, in the format that its content shows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.algebra import rank
from mdcodes.codes.code import Code
from mdcodes.codes.recognition import recognise
from mdcodes.common import Array
from mdcodes.files import FilePath, named_errors, read_bytes
from mdcodes.formats.containers.tables import Matrix
from mdcodes.formats.detect import FORMATS, read_as_claimed, unpack
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn, whole

QUICK_RANK = 10_000  # columns


def load(
    path: FilePath,
    *,
    format: str | None = None,
    z: int | None = None,
    q: int | None = None,
    orientation: str | None = None,
    polynomial: int | None = None,
    pick: str | int | None = None,
    header: bool | None = None,
    columns: int | None = None,
    scale_powers: int | None = None,
    transpose: bool = False,
    punctured: Iterable[int] = (),
    punctured_blocks: Iterable[int] = (),
    shortened: Iterable[int] = (),
    shortened_blocks: Iterable[int] = (),
) -> Code:
    """Read a parity-check matrix, plain or gzipped, and recognise its structure.

    The options settle what a file cannot: its `format`, the circulant size `z`, the field size
    `q` and `polynomial`, and whether the `orientation` of its header is "columns" or "rows" first.
    `pick` takes one of several tables, by name or number. `header` says whether a table's first row
    is one. A DVB table needs the code's number of `columns`. Powers that are given for the size
    `scale_powers` are scaled to z. After any `transpose`, the `punctured` columns and the
    `punctured_blocks` of circulants, counted from 0, join those that the file states. So do the
    `shortened` columns and `shortened_blocks`, which are known to be 0.
    """
    if format not in (None, *FORMATS):
        raise InputError(
            f"{argument('format')} must be one of {', '.join(FORMATS)}, not {format!r}"
        )
    name = None if pick is None else str(pick)
    options = Options(format, z, q, orientation, polynomial, name, header, columns, scale_powers)
    with named_errors(path):
        code = parse(read_bytes(path), options, transpose)
        code = _not_sending(code, "punctured", punctured, punctured_blocks)
        return _not_sending(code, "shortened", shortened, shortened_blocks)


def parse(data: bytes, options: Options, transpose: bool = False) -> Code:
    content = unpack(data, options)
    matrix = (
        content if isinstance(content, Matrix) else read_as_claimed(content, options, transpose)
    )
    code, z = matrix.code, options.z if matrix.z_is_of_circulants else None
    if transpose:
        if len(code.sent) < code.n:
            kind = "punctured" if len(code.punctured) else "shortened"
            cause = f"{argument('transpose', True)} cannot be meant"
            raise InputError(f"states its {kind} columns, so {cause}")
        code = code.transposed()
    if z not in (None, own := code.structure.z):
        options.use("z")
        code = recognise(code, z)
    elif transpose or not matrix.states_structure:
        code = recognise(code, z or (own if own > 1 else None))
    _warn_if_odd(code, options, transpose)
    return code


def _warn_if_odd(code: Code, options: Options, transposed: bool) -> None:
    if idle := options.idle:
        names = (argument(name, options.header if name == "header" else None) for name in idle)
        warn(f"{' and '.join(names)} had no effect on this file")
    field_was_given = options.q is not None and "q" not in idle
    if field_was_given and code.q > 2 and code.edges and (code.values == 1).all():
        warn(f"the file has no edge weights over GF({code.q}), so every weight was set to 1")
    no_word = (
        code.n <= min(code.m, QUICK_RANK) and code.m <= 4 * QUICK_RANK and rank(code) == code.n
    )
    if code.m > code.n:
        transpose = argument("transpose", True)
        cure = f"leave out {transpose}" if transposed else f"{transpose} turns the matrix"
        warn(
            f"there are more rows than columns ({code.m} × {code.n})"
            + ", and the rate is 0" * no_word
            + f"; {cure}"
        )
    elif no_word:
        warn("the rate is 0: the matrix is square and has full rank")
    elif code.m == code.n > QUICK_RANK:
        warn("the matrix is square, so its rate may be 0")


def _not_sending(code: Code, kind: str, columns: Iterable[int], blocks: Iterable[int]) -> Code:
    """`kind` names the field of the code that these join."""
    z = code.structure.z

    def checked(what: str, given: Iterable[int], count: int) -> Array:
        return np.array([whole(f"a {kind} {what}", each, 0, count - 1) for each in given], int)

    own, whole_blocks = checked("column", columns, code.n), checked("block", blocks, code.n // z)
    if len(whole_blocks) and z == 1:
        raise InputError(f"{argument(kind + '_blocks')} needs circulants, and the matrix has none")
    more = np.r_[own, (np.unique(whole_blocks)[:, None] * z + np.arange(z)).ravel()]
    joined: dict[str, Any] = {kind: np.r_[getattr(code, kind), more]}
    return replace(code, **joined) if len(more) else code
