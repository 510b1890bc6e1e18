"""Text as people save and type it. Every reader of text files starts here."""

import codecs
import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from mdtheory.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_TYPESET = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣－", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\x1a", "")
    | dict.fromkeys("\r\u0085\u2028\u2029", "\n")
    | dict.fromkeys("“”", '"')
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,;"}  # full width
)
MAX_LINES = 20_000_000
REAL = r"[+-]?(?:\d++\.?\d*+|\.\d+)(?:[eEdD][+-]?\d+)?"


def decode(data: bytes) -> tuple[str, str]:
    """The text with plain line ends, blanks and minus signs, and the encoding that it had."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:512]
    if encoding == "utf-8" and head.count(0) > len(head) // 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding, "strict" if encoding == "utf-8" else "replace")
    except UnicodeDecodeError:
        # The legacy code pages agree on digits and signs, and only comments hold the rest.
        text, encoding = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), "cp1252"
    return text.replace("\r\n", "\n").translate(_TYPESET), encoding


def plain_text(data: bytes) -> str:
    """The decoded text, unless it is something that was saved in place of the wanted file."""
    text = decode(data)[0].rstrip("\0")
    head = text[:2000].lstrip().lower()
    if not text or text.isspace():
        raise InputError("the file is empty")
    if head.startswith(("<!doctype", "<html", "<?xml", "<head", "<body", "<!--")):
        raise InputError("this is a web page, not the raw file: download the raw file")
    if head.startswith("version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file itself: run git lfs pull")
    if head.startswith("{\\rtf"):
        raise InputError("this is rich text: save it as plain text")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"line {line}: binary data, in no known format; only gzip is unpacked")
    return text


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not empty, with their numbers."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the size limit of {MAX_LINES} lines")
    number, end = 1, 0
    for line in re.finditer(r"[^\n]+", text):
        number, end = number + line.start() - end, line.end()
        yield number, line[0]


@contextmanager
def at_line(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None


def cells_of(line: str, separator: str | None = None) -> list[str]:
    """The cells of one line of a spreadsheet, with empty ones kept unless blanks separate them."""
    separator = separator or next((mark for mark in ";\t,|" if mark in line), " ")
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def as_real(cell: str) -> float:
    """A number with a decimal point or a decimal comma.

    >>> as_real("1,5E-3"), as_real("24.000,5")
    (0.0015, 24000.5)
    """
    plain = cell.strip()
    if grouped := re.fullmatch(r"[1-9]\d{0,2}(([ ,.'])\d{3})+(?!\2)[.,]\d+", plain):
        plain = plain.replace(grouped[2], "")
    plain = plain.replace(",", ".")
    if re.fullmatch(REAL, plain) and math.isfinite(value := float(re.sub("[dD]", "e", plain))):
        return value
    raise InputError(f"{quoted(cell)} is not a number")


def as_whole(cell: str) -> int:
    """A whole number, also if a spreadsheet gave it decimals or grouped its thousands."""
    if re.fullmatch(r"\d{1,18}|[1-9]\d{0,2}([ ,.'])\d{3}(\1\d{3}){0,5}", cell := cell.strip()):
        return int(re.sub(r"\D", "", cell))
    if not (value := as_real(cell)).is_integer():
        raise InputError(f"{quoted(cell)} is not a whole number")
    return int(value)


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )


def quoted(text: str) -> str:
    """A short, safe excerpt of a user's text for a message."""
    return repr(text if len(text) <= 30 else text[:29] + "…")
