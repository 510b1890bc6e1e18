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


class NotStoredWarning(InputWarning):
    """A result is given, but its file could not be written."""


_held = ContextVar[list[str] | None]("held", default=None)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Gather the messages of `warn`, and give none of them."""
    token = _held.set(messages := list[str]())
    try:
        yield messages
    finally:
        _held.reset(token)


@contextmanager
def warnings_about(subject: str) -> Iterator[None]:
    """Begin each warning with `subject`. They come at the end, so that an error comes alone."""
    with held_warnings() as messages:
        yield
    for message in dict.fromkeys(messages):
        warn(f"{subject}: {message}")


def warn(message: str) -> None:
    if (held := _held.get()) is None:
        warnings.warn(message, InputWarning, stacklevel=3)
    else:
        held.append(message)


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
