"""What a controller makes of a table of transitions: one page, confident errors, and fixed LLRs."""

from dataclasses import MISSING, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from mdcodes.arguments import argument
from mdcodes.channels.cell_table import MAX_BIT_LLR, bits_per_cell
from mdcodes.common import Array, real
from mdtheory.errors import InputError, whole


def checked_page(page: object, values: int) -> int | None:
    return None if page is None else whole(argument("page"), page, 0, bits_per_cell(values) - 1)


def checked_share(share: object) -> float:
    return real(argument("confident_errors"), share, 0, 0.5)


def checked_llrs(llrs: ArrayLike | None, regions: int, bits: int) -> tuple[float, ...] | None:
    """Region by region, and within one from the left bit of a label to the right."""
    if llrs is None:
        return None
    name, limit = argument("llrs"), float(MAX_BIT_LLR)
    given = np.asarray(llrs, object).ravel().tolist()
    if len(given) != regions * bits:
        each = "one" if bits == 1 else f"one for each of {bits} bits"
        raise InputError(
            f"{name} needs {each} in each of the {regions} read regions, and so {regions * bits}"
            f" numbers, not {len(given)}"
        )
    return tuple(real(f"each of {name}", llr, -limit, limit) + 0.0 for llr in given)


def of_page(transitions: Array, page: int | None) -> Array:
    """P(output | that bit of the value), with the other bits equally likely."""
    if page is None:
        return transitions
    is_one = np.arange(len(transitions)) >> page & 1 > 0
    return np.stack([transitions[~is_one].mean(axis=0), transitions[is_one].mean(axis=0)])


def with_confident_errors(transitions: Array, share: float) -> Array:
    """In this share of the cells a random bit flips, and the read is the surest of that value."""
    if not share:
        return transitions
    values, bits = np.arange(len(transitions)), bits_per_cell(len(transitions))
    others = (1 - np.eye(len(values))) @ transitions
    surest = (transitions / np.maximum(others, 1e-300)).argmax(axis=1)
    table = (1 - share) * transitions
    for bit in range(bits):
        table[values, surest[values ^ 1 << bit]] += share / bits
    return table


def blurred(transitions: Array, groups: Array) -> Array:
    """The likelihoods of each output, if only its number in `groups` is seen."""
    return np.asarray(transitions @ (groups[:, None] == groups))


def believed_by(llrs: tuple[float, ...], values: int) -> Array:
    """``[value, output]``: likelihoods whose bits are independent, and have these LLRs."""
    bits = bits_per_cell(values)
    signs = 1 - 2 * (np.arange(values)[:, None] >> np.arange(bits)[::-1] & 1)
    return np.asarray(expit(signs[:, None] * np.reshape(llrs, (-1, bits))).prod(axis=2))


def short_repr(channel: Any) -> str:
    """As a dataclass has it, but without the keyword options that are not set."""
    shown = [each for each in fields(channel) if each.repr and not each.kw_only]
    shown += [
        each
        for each in fields(channel)
        if each.kw_only and (each.default is MISSING or getattr(channel, each.name) != each.default)
    ]
    listed = ", ".join(f"{each.name}={getattr(channel, each.name)!r}" for each in shown)
    return f"{type(channel).__name__}({listed})"
