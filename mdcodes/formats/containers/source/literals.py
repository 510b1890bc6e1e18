"""A table as any language writes it, and the checks that all of them share."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mdcodes.formats.containers.tables import MAX_NESTING, Table, parsed, with_sums
from mdcodes.formats.numbers import BLANK, Numbers, Row, numbers_of_rows
from mdcodes.formats.options import Options
from mdcodes.text import REAL, quoted
from mdtheory.errors import InputError

Tree: TypeAlias = "Row | list[Tree]"
"""An innermost list is a row, whose cells hold no blanks."""

_NUMBER = rf"(?:{REAL}(?:&\d+)*|(?:\w+\.)?(?i:nan))(?!\S)"
_NUMBERS, _IS_NUMBER = re.compile(rf"(?:\s*+{_NUMBER})*+\s*"), re.compile(_NUMBER)
_TYPE = re.compile(
    r"\b(u|unsigned )?(?:int|i)?((?<=[a-z])(?:8|16)|char|byte)(?:_t)?\b|\b(_Bool|bool|logical)"
)
WORDS_OF_A_TABLE = 6  # a list of lists with no number needs so many cells to pass for a table
MOST_PAIRS = 16


class Literal(NamedTuple):
    """`check` refuses the numbers of each of its tables, if the statement is not understood.

    `check_later` refuses it if the program changes it. That is slow, and waits for the choice.
    """

    name: str
    line: int
    tree: Tree
    check: Callable[[Numbers], Numbers]
    check_later: Callable[[], None] = lambda: None
    first_index: str = "[0]"


def depth_of(tree: Tree) -> int:
    return 1 + depth_of(tree[0]) if isinstance(tree, list) and tree else 1


def is_table(tree: Tree) -> bool:
    """Also if most cells are names or expressions, so that it is not passed over."""
    if not isinstance(tree, list):
        return False
    rows = [each for each in tree if isinstance(each, tuple)]
    if len(rows) < len(tree):
        return any(map(is_table, tree))
    cells = [cell for _, row in rows[:100] for cell in row[:1000].split()]
    if len(tree) < 2 or len(cells) <= len(tree[:100]) or any('"' in cell for cell in cells):
        return False
    return len(cells) >= WORDS_OF_A_TABLE or any(map(_IS_NUMBER.match, cells))


def is_pairs(tree: Tree) -> bool:
    """Programs are full of short lists of pairs, which are seldom the code."""
    rows = [each for each in tree if isinstance(each, tuple)]
    return 0 < len(rows) == len(tree) < MOST_PAIRS and all(len(row.split()) <= 2 for _, row in rows)


def tables_of(literal: Literal, options: Options) -> list[Table]:
    """The literal, or the matrices that it stacks."""
    name, line, tree, *_, first_index = literal
    rows = [
        each for each in (tree if isinstance(tree, list) else [tree]) if isinstance(each, tuple)
    ]
    if not isinstance(tree, list) or len(rows) == len(tree):
        return [parsed(name, line, partial(_numbers, literal, rows))]
    stacked = []
    for number, part in enumerate(tree, int(first_index[1])):
        own = name + first_index[0] + str(number) + first_index[2]
        stacked += tables_of(literal._replace(name=own, tree=part, line=_line_of(part)), options)
    if depth_of(tree) != 3 or len(shapes := {each.shape for each in stacked}) > 1 or None in shapes:
        return stacked
    array = partial(_stacked_array, stacked)
    return with_sums(
        stacked, Table(name, (len(stacked), *(stacked[0].shape or ())), array), options
    )


def _stacked_array(stacked: list[Table]) -> Any:
    return np.array(
        [each.table() for table in stacked if isinstance(each := table.read(), Numbers)]
    )


def _line_of(tree: Tree) -> int:
    return tree[0] if isinstance(tree, tuple) else _line_of(tree[0]) if tree else 0


def _numbers(literal: Literal, rows: list[Row]) -> Numbers:
    has_dashes = any(re.search(r"(^| )- *($|-( |$))", cells) for _, cells in rows[:1000])
    for line, cells in rows:
        for cell in [] if _NUMBERS.fullmatch(cells) else cells.split():
            if has_dashes and BLANK.fullmatch(cell):  # where they stand, they are no signs
                continue
            if cell in ("-", "+"):
                raise InputError(f"line {line}: a sign stands apart from its number")
            if not _IS_NUMBER.match(cell):
                raise InputError(
                    f"line {line}: {quoted(cell)} is not a number, in {quoted(literal.name)};"
                    " names and expressions in cells are not computed"
                )
    return literal.check(numbers_of_rows(iter(rows), named=True))


def check_type(numbers: Numbers, stated: str, *, marks_by_wrapping: bool = False) -> None:
    """Refuse a cell that a narrow type would alter. In C, −1 is a mark even in an unsigned type."""
    for unsigned, size, truth in _TYPE.findall(stated):
        bits = 1 if truth else 16 if size == "16" else 8
        low = 0 if unsigned or truth else -(2 ** (bits - 1))
        values = numbers.values
        altered = (values < min(low, -marks_by_wrapping)) | (values >= low + 2**bits)
        numbers.refuse_first(altered, 0, lambda _: "a cell does not fit the type of its table")


def not_understood(line: int, name: str, how: str) -> InputError:
    return InputError(
        f"line {line}: {quoted(name)} {how}, and nothing is run: save the table that results"
    )


def json_literals(text: str) -> list[Literal]:
    """A bare matrix is left to the reader of printed arrays, which knows its lines."""
    if not re.match(r'\s*(\{\s*"|\[\s*(\{\s*"|\[\s*\[))', text):
        return []
    try:
        return list(_within_json(json.loads(text, object_pairs_hook=tuple), "", MAX_NESTING))
    except (ValueError, RecursionError):
        return []


def _within_json(value: Any, name: str, depth: int) -> Iterator[Literal]:
    """An object is a tuple of pairs, so that a key which comes twice is not lost."""
    if isinstance(value, list) and is_table(tree := _json_tree(value, 1)):
        yield Literal(name or "array", 0, tree, lambda numbers: replace(numbers, unit="row"))
    elif depth and isinstance(value, list | tuple):
        for at, item in enumerate(value):
            key, inner = (f".{item[0]}", item[1]) if isinstance(value, tuple) else (f"[{at}]", item)
            if isinstance(inner, list | tuple):
                yield from _within_json(inner, (name + key).lstrip("."), depth - 1)


def _json_tree(value: list[Any], number: int) -> Tree:
    if value and all(isinstance(each, list) for each in value):
        return [_json_tree(each, at) for at, each in enumerate(value, 1)]
    return number, " ".join(map(as_cell, value))


def as_cell(value: object) -> str:
    """Anything but a number or nothing is marked as text, which no table has."""
    if isinstance(value, int | float):
        return str(+value)
    if isinstance(value, str) and _IS_NUMBER.fullmatch(value):
        return value
    return "null" if value is None else '"text"'
