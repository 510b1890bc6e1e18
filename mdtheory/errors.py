"""The exceptions and the warning that the project raises about its input."""

import operator
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class InputError(ValueError):
    """The input breaks a rule or passes a limit. The message names which."""


class LimitError(InputError):
    """The input is sound, but the work would pass a stated limit."""


class InputWarning(UserWarning):
    """The input was used, under an assumption that the message states."""


_subject = ContextVar("subject", default="")


@contextmanager
def warnings_about(subject: str) -> Iterator[None]:
    """Begin each warning with `subject`."""
    token = _subject.set(f"{subject}: ")
    try:
        yield
    finally:
        _subject.reset(token)


def warn(message: str) -> None:
    warnings.warn(_subject.get() + message, InputWarning, stacklevel=3)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int, or refuse it unless it is an integer from `low` to `high`.

    >>> whole("M", 1, 2, 9)
    Traceback (most recent call last):
    mdtheory.errors.InputError: M must be an integer from 2 to 9, not 1
    """
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or not low <= number <= high:
        raise InputError(f"{name} must be an integer from {low} to {high}, not {value!r}")
    return number
