"""Options that stand alone, groups of options, and the parsing of their values."""

import functools
import inspect
import re
from collections.abc import Callable
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from mdcodes.text import REAL, quoted
from mdtheory.errors import InputError

MAX_POINTS = 1000
_FLAGS = {"M": "-M", "rule": "--decoder", "esn0_db": "--esn0", "fer": "--solve-fer"}
_FLAGS |= {"read_at": "--thresholds"}

WORDS = "mdcodes.words"  # the key under which a command's context keeps what was typed

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
Seed = Annotated[int, Option(help="The seed of everything random.")]
Workers = Annotated[int | None, Option(help="Threads to use.  [default: all cores]")]
Leafless = Annotated[
    bool, Option("--leafless", help="Leafless elementary trapping sets, absorbing or not.")
]
CodeOutput = Annotated[
    Path,
    Option("-o", "--output", help="Where to write the code: .json .alist .qc .mtx .npz or .mat."),
]


def as_flag(name: str, value: object = None) -> str:
    """An argument of the Python API, as the command line spells it.

    >>> as_flag("max_frames"), as_flag("format", "edges"), as_flag("header", False)
    ('--max-frames', '--format edges', '--no-header')
    """
    if value is False:
        name = f"no_{name}"
    flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
    return flag if value is None or value is ... or isinstance(value, bool) else f"{flag} {value}"


class Group:
    """Options that a command takes as one parameter."""


def reads_code(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the arguments of each `Group` in place of the parameter that takes the group."""
    own = inspect.signature(command).parameters
    groups = {
        name: list(inspect.signature(p.annotation).parameters.values())
        for name, p in own.items()
        if p.annotation in Group.__subclasses__()
    }

    @functools.wraps(command)
    def run(**given: Any) -> None:
        for name, members in groups.items():
            given[name] = own[name].annotation(**{p.name: given.pop(p.name) for p in members})
        command(**given)

    (file, *reading), *rest = (groups.get(name, [p]) for name, p in own.items())
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (file, *chain(*rest), *reading)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def parse_polynomial(text: str) -> int:
    """The polynomial as the integer whose bits are its coefficients.

    >>> parse_polynomial("x^6 + x + 1"), parse_polynomial("0x43")
    (67, 67)
    """
    plain = text.replace(" ", "").replace("**", "^").lower()
    if re.fullmatch(r"[1-9]\d{0,8}|0x[\da-f]{1,8}|0b[01]{1,20}", plain):
        return int(plain, 0)
    terms = [{"1": "x^0", "x": "x^1"}.get(term, term) for term in plain.split("+")]
    if len(set(terms)) == len(terms) and all(re.fullmatch(r"x\^\d", term) for term in terms):
        return sum(1 << int(term[2:]) for term in terms)
    raise InputError(f"--polynomial takes a number or a sum such as x^6+x+1, not {quoted(text)}")


def parse_class(text: str, option: str = "--uas") -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*\(?\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\)?\s*", text)):
        raise InputError(f"{option} takes a class A,D1 such as 4,2, not {quoted(text)}")
    return int(match[1]), int(match[2])


def parse_values(option: str, text: str) -> list[float]:
    """The distinct ones of `parse_numbers`."""
    return list(dict.fromkeys(parse_numbers(option, text)))


def parse_numbers(option: str, text: str) -> list[float]:
    """Numbers between commas. FIRST:STEP:LAST stands for a range, as in MATLAB.

    >>> parse_numbers("--ebn0", "0.5, 1:0.1:1.2")
    [0.5, 1.0, 1.1, 1.2]
    >>> parse_numbers("--crossover", "1e-13:1e-13:3e-13")
    [1e-13, 2e-13, 3e-13]
    """
    values: list[float] = []
    for item in text.replace("−", "-").split(","):
        if not re.fullmatch(rf"\s*{REAL}(:{REAL}:{REAL})?\s*", item) or "d" in item.lower():
            raise InputError(f"{option} takes numbers between commas, not {quoted(item)}")
        numbers = [float(part) for part in item.split(":")]
        first, step, last = numbers if numbers[1:] else (numbers[0], 1.0, numbers[0])
        steps = (last - first) / step if step else -1.0
        if not 0 <= steps < MAX_POINTS - len(values):
            raise InputError(f"{option} takes 1 to {MAX_POINTS} values; a range is FIRST:STEP:LAST")
        # In decimals, so that a step of 0.1 gives 0.3 at any scale.
        start, stride = Decimal(repr(first)), Decimal(repr(step))
        values += [float(start + i * stride) for i in range(int(steps + 1e-9) + 1)]
    return values


def parse_wholes(option: str, text: str) -> list[int]:
    if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9})*\s*", text):
        raise InputError(f"{option} takes whole numbers between commas, not {quoted(text)}")
    return [int(item) for item in text.split(",")]


def parse_checks(option: str, text: str) -> list[list[int]]:
    """The nodes of each check. Spaces part the checks, and so do commas if hyphens join the nodes.

    >>> parse_checks("--checks", "0,1 {0,3,4}"), parse_checks("--edges", "0-1, 1 - 2")
    ([[0, 1], [0, 3, 4]], [[0, 1], [1, 2]])
    """
    plain = re.sub(r"\s*[-−–]\s*", "-", re.sub(r"[;{}()]", " ", text))
    joined = plain if "-" in plain or option == "--edges" else re.sub(r"(?<=\d),(?=\d)", "-", plain)
    checks = joined.replace(",", " ").split()
    if bad := [check for check in checks if not re.fullmatch(r"\d{1,9}(-\d{1,9})+", check)]:
        form = 'pairs of nodes, as in "0-1 1-2 2-0"'
        form = form if option == "--edges" else 'the nodes of each check, as in "0,1 0,2 0,3,4"'
        raise InputError(f"{option} takes {form}, not {quoted(bad[0])}")
    return [[int(v) for v in check.split("-")] for check in checks]


def exactly_one(**given: object) -> None:
    if sum(value is not None for value in given.values()) != 1:
        names = [*map(as_flag, given)]
        raise InputError(f"give exactly one of {', '.join(names[:-1])} and {names[-1]}")
