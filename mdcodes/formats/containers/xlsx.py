"""Excel workbooks. A sheet is read as its CSV would be, with the stored values of its formulas."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any
from warnings import catch_warnings

from mdcodes.formats.containers import tables
from mdcodes.formats.containers.tables import Content, Table
from mdcodes.formats.options import Options
from mdcodes.text import MAX_LINES, plain_text
from mdtheory.errors import InputError

MAX_CELLS = 20_000_000


def fits(data: bytes) -> bool:
    with suppress(Exception):
        return (
            data.startswith(b"PK")
            and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
        )
    return False


def read(data: bytes, options: Options, read_text: Callable[[str], Content]) -> Content:
    openpyxl = tables.extra_module("openpyxl", "an Excel workbook")
    with tables.foreign_parser("xlsx"), catch_warnings(action="ignore"):
        tables.check_unpacked(
            sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(data)).infolist())
        )
        book, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for values in (True, False)
        )
        with closing(book), closing(formulas):
            sheets = list(_sheets(book, formulas, read_text))
    return tables.pick(sheets, options)


def _sheets(book: Any, formulas: Any, read_text: Callable[[str], Content]) -> Iterator[Table]:
    cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        lines, height, width, gaps = list[str](), 0, 0, set[int]()
        for row in sheet.iter_rows(values_only=True):
            if (cells := cells + len(row) + 1) > min(MAX_CELLS, MAX_LINES):
                raise InputError(f"holds more than the limit of {MAX_CELLS} cells")
            lines.append(";".join(map(_cell, row)))
            if None in row:
                gaps.add(len(lines))
            if numbers := sum(isinstance(x, int | float) or _cell(x).isdigit() for x in row):
                height, width = height + 1, max(width, numbers)
        if cell := _formula_without_value(formulas[sheet.title], lines, gaps):
            why = f"has a formula with no stored value in cell {cell}: save it from a spreadsheet"
            yield tables.unreadable(sheet.title, why)
        elif height:
            text = "\n".join(lines).encode()
            yield Table(sheet.title, (height, width), partial(_read, text, read_text))


def _formula_without_value(sheet: Any, lines: list[str], gaps: set[int]) -> str:
    """A program that writes a formula does not compute it. Only rows with `gaps` can hold one."""
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(max_row=max(gaps)) if gaps else (), 1):
        for cell, value in zip(row, lines[number - 1].split(";"), strict=False):
            if not value and cell.data_type == "f":
                return str(cell.coordinate)
    return ""


def _read(text: bytes, read_text: Callable[[str], Content]) -> Content:
    return read_text(plain_text(text))


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(int(value))
    return " ".join(str(value).replace(";", ",").split())
