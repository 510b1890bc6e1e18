"""Decode frames of the user's own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import Decoder, chosen
from mdcodes.decoding.engines import Engine, check_decoder, soft_engine
from mdcodes.decoding.kernels.likelihoods import SUREST_RATIO, values_per_column
from mdcodes.decoding.outcomes import Outcomes, make_outcomes
from mdcodes.decoding.rules.base import LARGEST_LLR
from mdtheory.errors import InputError, warn

_FRAMES_EXAMINED = 16  # of those that fail, for reads that no check can overturn


@dataclass(frozen=True)
class Decoded:
    """The hard decisions, and the iterations that they took.

    A frame has `converged` if its word satisfies every check and none of its symbols is left to a
    tie. The soft values are the last beliefs: ``probabilities[column, value]``, and for a binary
    code ``llr[column]``. `latency` is that of a window, as a share of the block decoder's.
    """

    words: Array
    converged: Array
    iterations: Array
    probabilities: Array | None = None
    llr: Array | None = None
    latency: float = 1.0


def decode(
    code: Code,
    likelihoods: ArrayLike | None = None,
    *,
    llr: ArrayLike | None = None,
    iterations: int | None = None,
    decoder: Decoder | None = None,
) -> Decoded:
    """Decode one frame, or a batch along the first axis, by default with flooding sum-product.

    Give ``likelihoods[j, x]`` ∝ P(received | symbol j is x), or for a binary code
    ``llr[j]`` = ln P(received | 0) / P(received | 1). Punctured columns need entries too,
    and those of shortened columns are ignored.
    `iterations` replaces the decoder's own.

    >>> from mdcodes import array_code
    >>> result = decode(array_code(3, 5), llr=[-1.0] + [2.0] * 24)
    >>> int(result.words.sum()), bool(result.converged)
    (0, True)
    """
    if not isinstance(own := chosen(decoder, iterations), Decoder):
        raise InputError("decode takes a Decoder; a function of your own can be called as it is")
    check_decoder(code, own)
    given = checked_input(code, likelihoods, llr)
    batch = given.shape[: -2 if llr is None else -1]
    with soft_engine(code, own) as engine:
        frames = (as_llr if engine.takes_llr else _priors)(given, llr is not None)
        frames = frames.reshape(-1, code.n * values_per_column(code))
        outcomes = _run(code, engine, frames)
        for at in np.flatnonzero(outcomes.converged == 0)[:_FRAMES_EXAMINED]:
            if _warn_of_sure_reads(code, own, engine, frames[at], outcomes.words[at]):
                break
    soft, beliefs = outcomes.soft.reshape(*batch, *outcomes.soft.shape[1:]), None
    if code.q == 2:
        beliefs = soft[..., 0] if engine.takes_llr else -np.log(soft[..., 0]) + 0
        soft = _probabilities(beliefs)
    else:
        soft /= soft.sum(axis=-1, keepdims=True)
    return Decoded(
        outcomes.words.reshape(*batch, code.n),
        outcomes.converged.astype(bool).reshape(batch),
        outcomes.iterations.astype(np.int64).reshape(batch),
        soft,
        beliefs,
        own.latency(code),
    )


def _probabilities(llr: Array) -> Array:
    """Of 0 and of 1. scipy's logistic function would take longer than a long code's decoding."""
    both = np.empty((*llr.shape, 2), np.float32)
    with np.errstate(over="ignore", under="ignore"):
        both[..., 0], both[..., 1] = 1 / (1 + np.exp(-llr)), 1 / (1 + np.exp(llr))
    return both


def _run(code: Code, engine: Engine, frames: Array) -> Outcomes:
    def fill(first: int, rows: Array) -> None:
        rows[:, : frames.shape[1]] = frames[first : first + len(rows)]

    engine.run(fill, outcomes := make_outcomes(code, len(frames), words=True, soft=True))
    return outcomes


def checked_input(code: Code, likelihoods: ArrayLike | None, llr: ArrayLike | None) -> Array:
    """The LLRs, or the likelihoods with 1 for the largest of each symbol."""
    if (likelihoods is None) == (llr is None) or (llr is not None and code.q > 2):
        raise InputError("decode needs either likelihoods or, for a binary code, llr")
    name, shape = ("likelihoods", (code.n, code.q)) if llr is None else ("llr", (code.n,))
    try:
        given = np.asarray(likelihoods if llr is None else llr, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers") from None
    if shape not in (given.shape, given.shape[1:]):
        raise InputError(f"{name} must have shape {shape} for each frame, not {given.shape}")
    if (missing := np.isnan(given)).any():
        raise InputError(f"{name}{np.argwhere(missing)[0].tolist()} is NaN")
    if llr is not None:
        return given
    top = given.max(axis=-1, keepdims=True)
    if (given < 0).any() or not np.isfinite(top).all() or not top.all():
        raise InputError("likelihoods must be finite, not negative, and not all zero for a symbol")
    return np.asarray(given / top)


def as_llr(given: Array, is_llr: bool) -> Array:
    with np.errstate(divide="ignore"):
        llr = given if is_llr else np.log(given[..., 0]) - np.log(given[..., 1])
    return np.asarray(llr.clip(-LARGEST_LLR, LARGEST_LLR), np.float32)


def _priors(given: Array, is_llr: bool) -> Array:
    table = np.exp(np.minimum(np.stack([given, -given], axis=-1), 0)) if is_llr else given
    if table.shape[-1] == 2:
        floored = np.maximum(table, SUREST_RATIO)
        table = floored[..., 1] / floored[..., 0]
    return np.asarray(table, np.float32)


def _warn_of_sure_reads(
    code: Code, decoder: Decoder, engine: Engine, frame: Array, word: Array
) -> bool:
    """Of a read that most of its checks object to, and that all of them could not overturn.

    Checks also object to a known bit, for the errors around it. So a read is blamed only if the
    frame converges without it, and then is sure of another value there.
    """
    if decoder.bits:
        return False

    def sureness(row: Array) -> Array:
        with np.errstate(divide="ignore"):
            logs = (row if engine.takes_llr else np.log(row)).reshape(code.n, -1)
        return np.asarray(abs(logs) if code.q == 2 else np.diff(np.sort(logs)[:, -2:]))[:, 0]

    weights, clip = code.column_weights, decoder.saturation
    objections = np.bincount(code.columns, code.syndrome(word)[code.rows] > 0, code.n)
    stuck = np.flatnonzero((2 * objections > weights) & (sureness(frame) >= weights * clip))
    if len(stuck):
        erased = frame.reshape(code.n, -1).copy()
        erased[stuck] = 0 if engine.takes_llr else 1
        again = _run(code, engine, erased.reshape(1, -1))
        overturned = (again.words[0] != word) & (sureness(again.soft[0]) >= clip)
        stuck = stuck[overturned[stuck] & bool(again.converged[0])]
    for column in stuck[np.argsort(-weights[stuck], kind="stable")][:1]:
        cure = "raise the clip, as in decoder=Decoder(clip=1000)" if code.q == 2 else ""
        warn(
            f"a frame did not converge, and column {column} cannot be corrected: a check's message"
            f" saturates at {clip:.3g}, so its {weights[column]} cannot overturn a log-likelihood"
            f" ratio of {weights[column] * clip:.3g} or more. Make the input less sure"
            + (cure and f", or {cure}")
        )
    return bool(len(stuck))
