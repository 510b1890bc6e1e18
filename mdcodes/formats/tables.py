"""What may stand round a bare table: a line of its sizes, column numbers, or another table."""

import numpy as np

from mdcodes.formats.numbers import Numbers
from mdcodes.formats.options import Options
from mdtheory.errors import InputError, warn


def without_header(numbers: Numbers, options: Options) -> Numbers:
    if states_its_size(numbers):
        return numbers.rows(1)
    title, numbers = max(numbers.titles.values(), default=0), one_block(numbers, options)
    first = numbers.values[: numbers.lengths[0]]
    if options.header is not None:
        options.use("header")
        if options.header and len(numbers) == 1:
            raise InputError("--header leaves no row")
        if options.header and title:
            warn(
                f"--header dropped line {numbers.lines[0]}, and line {title} was skipped as text;"
                " if that text is the header, leave out --header"
            )
        return numbers.rows(1) if options.header else numbers
    counts = len(numbers) > 1 and len(first) > 2 and first[0] in (0, 1)
    if counts and numbers.unit == "line" and (np.diff(first) == 1).all():
        warn(
            f"the first row {first[0]}, {first[1]}, {first[2]}, … may be a header, and was read as"
            " part of the table; --header or --no-header says which"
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
    if options.pick is not None:
        options.use("pick")
        if options.pick not in map(str, range(1, len(starts) + 1)):
            raise InputError(f"--pick takes the number of a block of rows, from 1 to {len(starts)}")
        return numbers.rows(starts[int(options.pick) - 1], ends[int(options.pick) - 1])
    lines = ", ".join(map(str, numbers.lines[starts[:8]])) + ", …" * (len(starts) > 8)
    blocks = f"{len(starts)} blocks of rows, from lines {lines}"
    if len(np.unique(numbers.lengths[starts])) > 1:
        raise InputError(f"holds {blocks}, of different widths: --pick takes one by its number")
    if not options.format and not numbers.is_binary:
        warn(f"the {blocks}, were read as one table; --pick takes one by its number")
    return numbers
