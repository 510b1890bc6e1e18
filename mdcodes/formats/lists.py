"""The checks that the formats with lists of indices share."""

import numpy as np

from mdcodes.codes.code import check_size
from mdcodes.codes.field import Field
from mdcodes.common import Array
from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError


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


def degrees(numbers: Numbers, first: int, count: int, most: int) -> Array:
    found = numbers.take(first, count, "the degrees")
    numbers.refuse_first(
        (found < 0) | (found > most),
        first,
        lambda i: f"a degree of {found[i]} is not from 0 to {most}",
    )
    check_header(numbers, 1, 1, int(found.sum()))
    return found


def indices(numbers: Numbers, at: Array, what: str, count: int, lowest: int = 1) -> Array:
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


def weights(numbers: Numbers, at: Array, gf: Field, exponent_of_1: int | None) -> Array:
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
