"""What the layouts share: their claims on a file, checks on lists, and what surrounds a table."""

from enum import IntEnum

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.code import check_size
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn


class Fit(IntEnum):
    """How strongly a layout claims some numbers."""

    NO = 0
    ON_REQUEST = 1  # it could read them, but nothing in them would show a mistake
    POSSIBLE = 2  # worth a try, as the format checks a file against itself
    LIKELY = 3  # the file begins as this format does, so its complaint is the one to give
    STATED = 4  # the header describes the rest exactly


def check_header(numbers: Numbers, m: int, n: int, entries: int = 0) -> None:
    try:
        check_size(m, n, entries)
    except InputError as error:
        numbers.refuse(0, str(error))


def stated_field(numbers: Numbers, q: int, options: Options) -> Field:
    try:
        return options.field(q)
    except InputError as error:
        numbers.refuse(0, str(error))


def read_degrees(numbers: Numbers, first: int, count: int, most: int) -> Array:
    found = numbers.take(first, count, "the degrees")
    numbers.refuse_first(
        (found < 0) | (found > most),
        first,
        lambda i: f"a degree of {found[i]} is not from 0 to {most}",
    )
    check_header(numbers, 1, 1, int(found.sum()))
    return found


def read_indices(numbers: Numbers, at: Array, what: str, count: int, lowest: int = 1) -> Array:
    """The row or column indices that stand at these places, counted from 0."""
    found = numbers.values[at] - lowest
    numbers.refuse_first(
        (found < 0) | (found >= count),
        at,
        lambda i: f"{what} {found[i] + lowest} of {count} does not exist (the first is {lowest})",
    )
    return found


def check_distinct(numbers: Numbers, at: Array, owners: Array, found: Array, what: str) -> None:
    keys = owners * (found.max(initial=0) + 1) + found
    order = np.argsort(keys, kind="stable")
    again = np.zeros(len(keys), bool)
    again[order[1:]] = np.diff(keys[order]) == 0
    numbers.refuse_first(again, at, lambda i: f"{what} {numbers.values[at[i]]} is listed twice")


def read_weights(numbers: Numbers, at: Array, gf: Field, exponent_of_1: int | None) -> Array:
    """The field elements at these places: integers, or exponents in which this number means 1."""
    low = 1 if exponent_of_1 is None else exponent_of_1
    found, kind = numbers.values[at], "value" if exponent_of_1 is None else "exponent"
    numbers.refuse_first(
        (found < low) | (found > low + gf.q - 2),
        at,
        lambda i: (
            f"the {kind} {found[i]} is not from {low} to {low + gf.q - 2}, as GF({gf.q}) needs"
        ),
    )
    return found if exponent_of_1 is None else gf.powers[found - low]


def without_header(numbers: Numbers, options: Options) -> Numbers:
    if states_its_size(numbers):
        return numbers.rows(1)
    title, numbers = max(numbers.titles, default=(0,))[0], one_block(numbers, options)
    first = numbers.values[: numbers.lengths[0]]
    header = argument("header", True)
    if options.header is not None:
        options.use("header")
        if options.header and len(numbers) == 1:
            raise InputError(f"{header} leaves no row")
        if options.header and title:
            warn(
                f"{header} dropped line {numbers.lines[0]}, and line {title} was skipped as text;"
                f" if that text is the header, leave out {header}"
            )
        return numbers.rows(1) if options.header else numbers
    counts = len(numbers) > 1 and len(first) > 2 and first[0] in (0, 1)
    if counts and numbers.unit == "line" and (np.diff(first) == 1).all():
        warn(
            f"the first row {first[0]}, {first[1]}, {first[2]}, … may be a header, and was read as"
            f" part of the table; {header} or {argument('header', False)} says which"
        )
    return numbers


def states_its_size(numbers: Numbers) -> bool:
    """Whether the first line is the number of rows and of columns of the rest, in either order."""
    if len(numbers) < 2 or numbers.lengths[0] != 2 or (width := numbers.lengths[1]) < 3:
        return False
    sizes = sorted(numbers.values[:2]) == sorted([len(numbers) - 1, width])
    return sizes and bool((numbers.lengths[1:] == width).all())


def one_block(numbers: Numbers, options: Options) -> Numbers:
    """Lines without numbers may part two tables, or only the rows of one."""
    starts = np.flatnonzero(np.diff(numbers.lines, prepend=-1) > 1)
    ends = np.append(starts[1:], len(numbers))
    if len(starts) == 1 or (ends - starts).min() < 2 or numbers.named:
        return numbers
    by_pick = argument("pick")
    if options.pick is not None:
        options.use("pick")
        if options.pick not in map(str, range(1, len(starts) + 1)):
            raise InputError(
                f"{by_pick} takes the number of a block of rows, from 1 to {len(starts)}"
            )
        return numbers.rows(starts[int(options.pick) - 1], ends[int(options.pick) - 1])
    lines = ", ".join(map(str, numbers.lines[starts[:8]])) + ", …" * (len(starts) > 8)
    blocks = f"{len(starts)} blocks of rows, from lines {lines}"
    if len(np.unique(numbers.lengths[starts])) > 1:
        raise InputError(f"holds {blocks}, of different widths: {by_pick} takes one by its number")
    if not options.format and not numbers.is_binary:
        warn(f"the {blocks}, were read as one table; {by_pick} takes one by its number")
    return numbers
