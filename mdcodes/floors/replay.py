"""Failing frames for a user's own decoder, drawn about as often as they occur."""

import io
import warnings
from collections.abc import Sequence

import numpy as np

from mdcodes.channels.feeds import tabled
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decode import decode
from mdcodes.decoding.decoder import OwnDecoder
from mdcodes.files import FilePath, write_bytes
from mdcodes.floors.budget import FEWEST_REPEATS
from mdcodes.floors.estimates import Estimate
from mdcodes.floors.repeat import WITNESSES, Repeat
from mdcodes.floors.walker import Problem
from mdtheory.errors import InputError, InputWarning, whole

MAX_FRAMES = FEWEST_REPEATS * WITNESSES
MAX_BYTES = 2**30


def check_frames(code: Code, frames: int, points: int) -> int:
    frames = whole("frames", frames, 0, MAX_FRAMES)
    if (size := 4 * frames * points * code.n * code.q) > MAX_BYTES:
        raise InputError(
            f"{frames} failing frames of each point take {size / 2**30:.1f} GiB,"
            f" past the limit of {MAX_BYTES // 2**30} GiB: ask for fewer"
        )
    return frames


class FramePool:
    """Keeps `size` distinct frames, by weighted sampling (Efraimidis and Spirakis, 2006)."""

    def __init__(self, problem: Problem, size: int, seed: np.random.SeedSequence) -> None:
        self._problem, self._size, self._rng = problem, size, np.random.default_rng(seed)
        self._held: list[tuple[float, Array]] = []
        self.per_repeat = min(size, WITNESSES)

    def add(self, repeat: Repeat) -> None:
        distinct = {frame.tobytes(): frame for frame in repeat.frames}.values()
        self._held += [(self._rng.exponential() / repeat.total, frame) for frame in distinct]
        self._held = sorted(self._held, key=lambda pair: pair[0])[: self._size]

    def likelihoods(self) -> Array | None:
        """``[frame, column, value]``, for the frames that also fail in `decode`.

        That scales its input anew, and a last bit can tip a frame that hangs in the balance.
        """
        if not self._size:
            return None
        code, decoder, cells = (
            self._problem.code,
            self._problem.decoder,
            self._problem.mixture.cells,
        )
        tables = np.ones((len(self._held), code.n, code.q), np.float32)
        if not len(tables):
            return tables
        own = tables[:, :, 1].copy() if code.q == 2 else tables.reshape(len(tables), -1)
        frames = np.array([frame for _, frame in self._held])
        tabled(cells.shifted, cells.sent, code.gf.p, frames, as_llr=False)(0, own)
        if code.q == 2:
            tables[:, :, 1] = own
        if isinstance(decoder, OwnDecoder):
            return tables
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            words = decode(code, tables, decoder=decoder).words
        return np.asarray(tables[words.any(axis=1)])


def save_frames(estimates: Sequence[Estimate], path: FilePath) -> int:
    """Write an npz file with `likelihoods`, each frame's point, and for GF(2) `llr`. Count them."""
    tables = [each.failing_frames for each in estimates if each.failing_frames is not None]
    likelihoods = np.concatenate(tables)
    arrays = {"likelihoods": likelihoods}
    arrays["point"] = np.repeat(np.arange(len(tables)), [len(each) for each in tables])
    arrays[estimates[0].setting.unit] = np.array([e.setting.x for e in estimates])[arrays["point"]]
    if likelihoods.shape[2] == 2:
        arrays["llr"] = -np.log(likelihoods[:, :, 1].astype(float))
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, **arrays)
    write_bytes(path, content.getvalue())
    return len(likelihoods)
