"""The one place that decides what a file is: first its container, and then its layout."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.formats.advice import HOW_TO_HAND_IT, advice, judge, offers, warn_of_titles
from mdcodes.formats.containers import latex, matlab, npz, octave, source, xlsx
from mdcodes.formats.containers.tables import Content, Matrix, pick
from mdcodes.formats.matrices import (
    alist,
    dense,
    dvb,
    edges,
    index_lists,
    matrix_market,
    native,
    pchk,
    qc,
)
from mdcodes.formats.matrices.checks import Fit, without_header
from mdcodes.formats.numbers import Numbers, read_numbers
from mdcodes.formats.options import Options
from mdcodes.text import plain_text
from mdtheory.errors import InputError


class Format(NamedTuple):
    """A layout of numbers. Only some allow sums of circulants, or dashes for zero blocks."""

    claim: Callable[[Numbers, Options], Fit]
    read: Callable[[Numbers, Options], Code]
    takes_sums: bool = False
    takes_blanks: bool = False
    z_is_of_circulants: bool = True


# Between equal claims the earlier format is tried first.
WITH_HEADER = {
    "alist": Format(alist.claim_binary, alist.read_binary),
    "short-alist": Format(alist.claim_short, alist.read_short),
    "kn": Format(alist.claim_kn, alist.read_kn),
    "ubs": Format(alist.claim_ubs, alist.read_ubs),
    "nb-alist": Format(alist.claim_non_binary, alist.read_non_binary),
    "qc": Format(qc.claim_qc, qc.read_qc, takes_sums=True, takes_blanks=True),
}
LISTS = {
    name: Format(partial(index_lists.claim, of_rows=own), partial(index_lists.read, of_rows=own))
    for name, own in (("row-lists", True), ("column-lists", False))
}
BARE = {
    "dvb": Format(dvb.claim, dvb.read, z_is_of_circulants=False),
    "dense": Format(dense.claim, dense.read),
    "dense-exp": Format(dense.claim_exponents, dense.read_exponents, takes_blanks=True),
    "base-table": Format(
        qc.claim_base_table, qc.read_base_table, takes_sums=True, takes_blanks=True
    ),
    "edges": Format(edges.claim, edges.read),
}
OF_NUMBERS = WITH_HEADER | {"nb-alist-exp": WITH_HEADER["nb-alist"]} | LISTS | BARE
BANNERED = {
    "json": (native.BANNER, native.read),
    "mtx": (matrix_market.BANNER, matrix_market.read),
    "5g-csv": (qc.HEADER_OF_5G, qc.read_5g),
}
BINARY = {"pchk": pchk, "mat": matlab, "npz": npz}
FORMATS = [*OF_NUMBERS, *BANNERED, *BINARY]
_LABELS = re.compile(r"\A([,;\t])(0\1(?:\d{1,9}\1)*+\d{1,9})[ \t]*(?=\n0\1)")


def unpack(data: bytes, options: Options) -> Content:
    if matlab.is_hdf5(data):
        return matlab.read_hdf5(data, options)
    if xlsx.fits(data):
        return xlsx.read(data, options, partial(_unpack_text, options=options))
    for name, module in BINARY.items():
        if options.format == name or (
            options.format not in BINARY and data.startswith(module.MAGIC)
        ):
            content: Content | Code = module.read(data, options)
            return Matrix(content) if isinstance(content, Code) else content
    return _unpack_text(plain_text(data), options)


def _unpack_text(text: str, options: Options) -> Content:
    is_foreign = not options.format and native.is_foreign(text)
    for name, (banner, read) in {} if is_foreign else BANNERED.items():
        if options.format == name or (not options.format and banner.search(text, 0, 65536)):
            return Matrix(read(text, options), states_structure=name == "json")
    if octave.fits(text):
        return octave.read(text, options)
    if (tables := latex.tables(text) or source.tables(text, options)) or is_foreign:
        return pick(tables, options)
    try:
        return read_numbers(_without_labels(text))
    except InputError as error:
        if not re.search("is not a number|no line of numbers", str(error)):
            raise
        raise InputError(
            f"{error}; if it is whole, its layout is unknown: {HOW_TO_HAND_IT}"
        ) from None


def _without_labels(text: str) -> str:
    """As pandas writes them: an empty corner, and a first row and column that count up."""
    if not (header := _LABELS.match(text)):
        return text
    label, rest = rf"(?m)^(\d{{1,9}}){header[1]}", text[header.end() :]
    columns, rows = [*map(int, header[2].split(header[1]))], [*map(int, re.findall(label, rest))]
    counts_up = columns == [*range(len(columns))] and rows == sorted({*rows})
    return re.sub(label, "", rest) if counts_up else text


def read_as_claimed(numbers: Numbers, options: Options, transpose: bool = False) -> Matrix:
    name, own = options.format or "", numbers
    if name in OF_NUMBERS:
        own = without_header(numbers, options) if name in BARE else numbers
        matrix = _read(name, own, options)
    elif found := _read_with_header(numbers, options):
        name, matrix = found
    else:
        name, matrix = _read_bare(own := without_header(numbers, options), options)
    warn_of_titles(numbers, name)
    if name in BARE or name in LISTS:
        judge(name, matrix.code.transposed() if transpose else matrix.code, own, options)
    return matrix


def _read_with_header(numbers: Numbers, options: Options) -> tuple[str, Matrix] | None:
    """An array has none. A format with one that begins like this file has the last word."""
    try:
        return _best_of((WITH_HEADER if numbers.unit == "line" else {}) | LISTS, numbers, options)
    except InputError as error:
        others = (f"it may also hold {each}" for each in offers(numbers))
        raise InputError("; ".join([str(error), *others])) from None


def _read_bare(numbers: Numbers, options: Options) -> tuple[str, Matrix]:
    """If it cannot be read, tell a damaged table from one that needs an option or is unknown."""
    complaint = "does not say what its numbers are"
    try:
        if found := _best_of(BARE, numbers, options):
            return found
    except InputError as error:
        is_damaged = 1 > np.mean(numbers.lengths == numbers.lengths[0]) >= 0.5
        explained = numbers.is_binary or options.z or options.q or len(numbers.blanks)
        is_known = max(dvb.claim(numbers, options), edges.claim(numbers, options)) >= Fit.LIKELY
        if is_known or (explained and numbers.is_rectangle):
            raise
        if is_damaged and not offers(numbers):
            raise
        if is_damaged:
            complaint = str(error)
        elif not numbers.is_rectangle:
            complaint = "has lines of unequal lengths"
    raise InputError(f"{complaint}; {advice(numbers)}")


def _best_of(
    formats: dict[str, Format], numbers: Numbers, options: Options
) -> tuple[str, Matrix] | None:
    fits = {name: each.claim(numbers, options) for name, each in formats.items()}
    complaint = ""
    for name, fit in sorted(fits.items(), key=lambda item: -item[1]):
        # A bare table checks too little to stand in for one that has failed.
        if fit < Fit.POSSIBLE or (complaint and name in BARE):
            break
        try:
            return name, _read(name, numbers, options)
        except InputError as error:
            complaint = complaint or str(error) * (fit >= Fit.LIKELY)
    if complaint:
        raise InputError(complaint)
    return None


def _read(name: str, numbers: Numbers, options: Options) -> Matrix:
    layout = OF_NUMBERS[name]
    if not layout.takes_sums:
        numbers.refuse_first(
            numbers.sums[:, 0] >= 0,
            numbers.sums[:, 0],
            lambda _: "& belongs in a table of circulant powers",
        )
    if not layout.takes_blanks and len(numbers.blanks):
        numbers.refuse(
            numbers.blanks[0], "a dash or 'nan' is no number; it can only be a zero block"
        )
    return Matrix(layout.read(numbers, options), z_is_of_circulants=layout.z_is_of_circulants)
