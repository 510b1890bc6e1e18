"""A protograph as a table that counts the edges between each row and each column."""

import json
import re
from collections.abc import Iterable
from typing import Any

from mdcodes.codes.protograph import Protograph
from mdcodes.files import FilePath, named_errors, read_bytes
from mdcodes.text import as_whole, at_line, lines_of, plain_text
from mdtheory.errors import InputError, whole

MAX_BYTES = 2**24
_COMMENT = re.compile(r"(%|//|```|#(?![A-Z/0]+[!?]|N/A)).*")  # but not #DIV/0!


def load_protograph(
    path: FilePath, punctured: Iterable[int] = (), q: int = 2, shortened: Iterable[int] = ()
) -> Protograph:
    """Read a row of counts from each line, with or without the brackets of Python or MATLAB.

    A first line may give the two sizes. A JSON object holds `edges`, and may hold `punctured`.
    The `shortened` columns are known, and so are left out of the table.
    """
    with named_errors(path):
        if len(data := read_bytes(path)) > MAX_BYTES:
            raise InputError(f"holds more than the limit of {MAX_BYTES >> 20} MiB for a protograph")
        text = plain_text(data)
        edges, own = _from_json(text) if text.lstrip().startswith("{") else (_from_text(text), [])
        return Protograph(edges, [*own, *punctured], q).shortened(shortened)


def _from_json(text: str) -> tuple[Any, list[int]]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not JSON: {error}") from None
    punctured = record.get("punctured", [])
    if record.keys() - {"punctured"} != {"edges"} or not isinstance(punctured, list):
        raise InputError("a protograph in JSON has the table 'edges', and may list 'punctured'")
    return record["edges"], punctured


def _from_text(text: str) -> list[list[int]]:
    rows: list[tuple[int, list[int]]] = []
    for number, line in lines_of(text):
        plain = _COMMENT.sub("", line).rpartition("=")[2]
        # Within brackets a semicolon ends a row, and in a spreadsheet it ends a cell.
        ends_rows = "[" in plain or re.search(r"\d[ ,]+\d", plain)
        with at_line(number):
            for part in re.split(r"[;\]]" if ends_rows else r"\]", plain):
                if cells := re.findall(r"[^\s,;|\[\"]+", part):
                    rows.append((number, [*map(_count, cells)]))
    if not rows:
        raise InputError("holds no row of a protograph")
    sizes = sorted([len(rows) - 1, len(rows[-1][1])])
    if sorted(rows[0][1]) == sizes and len(rows[-1][1]) > 2:
        del rows[0]
    for number, row in rows:
        if len(row) != (first := len(rows[0][1])):
            raise InputError(f"line {number}: the row has {len(row)} counts, and the first {first}")
    return [row for _, row in rows]


def _count(cell: str) -> int:
    count = as_whole(cell.rstrip("0") if re.fullmatch(r"\d+\.0+", cell) else cell)
    if count < 0:
        raise InputError(f"a protograph has no {count} edges: a table of powers is read as a code")
    return whole("a count of edges", count, 0, MAX_BYTES)
