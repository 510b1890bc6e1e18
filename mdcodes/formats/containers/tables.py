"""What the containers share: their named tables, the choice of one, and limits on arrays."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import islice
from math import prod
from typing import Any, NamedTuple

import numpy as np

from mdcodes.arguments import argument
from mdcodes.codes.arrays import flat_code
from mdcodes.codes.code import Code, check_size
from mdcodes.files import MAX_FILE_BYTES
from mdcodes.formats.numbers import Numbers, numbers_of_array
from mdcodes.formats.options import Options
from mdcodes.text import quoted
from mdtheory.errors import InputError, held_warnings, warn

MAX_TABLES, MAX_SHOWN = 10_000, 60
OURS = ("mdcodes_field", "mdcodes_punctured", "mdcodes_shortened")
MAX_NESTING = 16
MOST_SUMMED = 4  # circulants in a block, for a 3-D array to pass for sums


class Matrix(NamedTuple):
    """A code from a file, and what its format implies for the structure to recognise in it."""

    code: Code
    states_structure: bool = False
    z_is_of_circulants: bool = True


Content = Numbers | Matrix
"""Numbers are still to be given a format."""


class Table(NamedTuple):
    """The `shape` is None if the table is damaged. One that is `preferred` needs no pick."""

    name: str
    shape: tuple[int, ...] | None
    read: Callable[[], Content]
    line: int = 0
    preferred: bool = False
    fault: str = ""  # if it is damaged

    @property
    def is_matrix(self) -> bool:
        return self.shape is None or min(self.shape) > 1

    def __str__(self) -> str:
        facts = [" × ".join(map(str, self.shape or ())), f"line {self.line}" * bool(self.line)]
        return f"{quoted(self.name)} ({', '.join(filter(None, facts)) or 'unreadable'})"


def parsed(name: str, line: int, read: Callable[[], Numbers]) -> Table:
    """A table of text. If it is damaged, that is told only when it is picked."""
    try:
        with held_warnings():
            numbers = read()
    except InputError as error:
        return Table(name, None, read, line, fault=str(error))
    return Table(name, (len(numbers), int(numbers.lengths.max())), read, line)


def unreadable(name: str, why: str, line: int = 0) -> Table:
    """It is listed, so that no neighbour is taken for it."""

    def refuse() -> Content:
        raise InputError(f"{quoted(name)} {why}")

    return Table(name, None, refuse, line, fault=f"{quoted(name)} {why}")


def with_sums(stacked: list[Table], whole: Table, options: Options) -> list[Table]:
    """A 3-D array is a stack of tables, or has the powers of each block along its last axis.

    It is taken for the second if no table of the stack would have fewer rows than columns.
    """
    m, n, powers = whole.shape or ()
    evident = options.z and options.pick is None and powers <= MOST_SUMMED and max(m, powers) < n
    if not (evident or options.pick == whole.name):
        return stacked

    def read() -> Numbers:
        each = numbers_of_array(np.asarray(whole.read()).reshape(m, n * powers))
        blocks = -np.sort(-each.values.astype(np.int64).reshape(m * n, powers))
        each.refuse_first(each.values < -1, 0, lambda i: f"the power {each.values[i]} is below −1")
        at, later = np.nonzero(blocks[:, 1:] >= 0)
        sums = np.column_stack([at, blocks[at, later + 1]])
        return replace(numbers_of_array(blocks[:, 0].reshape(m, n)), sums=sums)

    return [Table(whole.name, (m, n), read)]


def pick(found: Iterable[Table], options: Options) -> Content:
    if len(tables := list(islice(found, MAX_TABLES + 1))) > MAX_TABLES:
        raise InputError(f"holds more than the limit of {MAX_TABLES} tables")
    if not tables:
        raise InputError("holds no matrix of numbers")
    matrices = [each for each in tables if each.is_matrix or each.preferred] or tables
    numbered = {str(number): each for number, each in enumerate(matrices, 1)}
    listed = ", ".join(f"{number}: {each}" for number, each in islice(numbered.items(), MAX_SHOWN))
    listed += ", …" * (len(matrices) > MAX_SHOWN)
    by_pick = argument("pick")
    if options.pick is not None:
        options.use("pick")
        chosen = [each for each in tables if each.name == options.pick]
        if len(chosen) != 1 and options.pick not in numbered:
            raise InputError(
                f"{by_pick} {quoted(options.pick)} names no one table; there are {listed}"
            )
        return (chosen[0] if len(chosen) == 1 else numbered[options.pick]).read()
    chosen = [each for each in matrices if each.preferred] or matrices
    if len(chosen) > 1:
        faults = "".join([f"; {each.fault}" for each in matrices if each.fault][:1])
        raise InputError(
            f"holds {len(matrices)} tables, {listed}: {by_pick} takes one by name or number{faults}"
        )
    if len(matrices) > 1:
        warn(f"{quoted(chosen[0].name)} was read, of {listed}; {by_pick} takes another")
    return chosen[0].read()


def our_arrays(code: Code) -> dict[str, Any]:
    arrays: dict[str, Any] = {OURS[0]: [code.q, code.gf.polynomial], OURS[1]: code.punctured}
    return arrays | ({OURS[2]: code.shortened} if len(code.shortened) else {})


@contextmanager
def foreign_parser(kind: str) -> Iterator[None]:
    """A library may raise anything on a damaged file."""
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:
        raise InputError(f"is no readable {kind} file: {str(error)[:120]}") from None


def extra_module(name: str, kind: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"is {kind}, which needs {name}: pip install '.[formats]' in the source folder"
        ) from None


def check_unpacked(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def slices(
    name: str, shape: tuple[int, ...], load: Callable[[], Any], options: Options, *, matlab: bool
) -> list[Table]:
    """The matrices of one array: MATLAB stacks them along the last axes, and NumPy the first."""
    if len(shape) < 2 or not prod(shape) or name in OURS:
        return []
    if len(shape) == 2:
        return [Table(name, shape, load)]
    stack, own = (shape[2:], shape[:2]) if matlab else (shape[:-2], shape[-2:])
    if prod(stack) > MAX_TABLES:
        raise InputError(f"holds more than the limit of {MAX_TABLES} tables")

    def one(index: tuple[Any, ...]) -> Any:
        return load()[index]

    stacked = []
    for at in np.ndindex(stack):
        place = ",".join(str(k + matlab) for k in at)
        label, index = (f"(:,:,{place})", (..., *at)) if matlab else (f"[{place}]", at)
        stacked.append(Table(name + label, own, partial(one, index)))
    # In MATLAB a stack and sums have one shape, so sums are read only if the whole is picked.
    if len(shape) > 3 or (matlab and options.pick != name):
        return stacked
    return with_sums(stacked, Table(name, shape, load), options)


def pick_array(found: Iterable[Table], ours: Mapping[str, Any], options: Options) -> Content:
    """A variable named H goes first, and then the only matrix that is no part of another."""
    tables = list(islice(found, MAX_TABLES + 1))
    top = [each for each in tables if each.shape and each.is_matrix and each.name.isidentifier()]
    first = [each for each in tables if each.name == "H"] or top[: len(top) == 1]

    def content(table: Table) -> Content:
        check_size(*table.shape or (1, 1))
        held = table.read()
        return held if isinstance(held, Numbers) else content_of(held, ours, options)

    ready = (t._replace(read=partial(content, t), preferred=t in first) for t in tables)
    return pick(ready, options)


def content_of(H: Any, ours: Mapping[str, Any], options: Options) -> Content:
    if hasattr(H, "check_format"):
        H.check_format(full_check=True)
    if OURS[0] in ours:
        gf = options.field(*map(int, np.ravel(ours[OURS[0]])))
        code = flat_code(H, gf.q, gf.polynomial)
        punctured, shortened = (np.ravel(ours.get(name, [])) for name in OURS[1:])
        return Matrix(replace(code, punctured=punctured, shortened=shortened))
    is_sparse = not isinstance(H, np.ndarray)
    if is_sparse and options.format in (None, "mat", "npz"):
        return Matrix(replace(flat_code(H, options.q, options.polynomial), gf=options.field()))
    if is_sparse:
        check_unpacked(8 * prod(H.shape))
        H = H.toarray()
    return numbers_of_array(H)
