"""Text as people save and type it. Every reader of text files starts here."""

import codecs
import math
import re
import unicodedata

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
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
)
REAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"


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


def as_real(cell: str) -> float:
    """A number with a decimal point or a decimal comma.

    >>> as_real("1,5E-3")
    0.0015
    """
    plain = cell.strip().replace(",", ".")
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
