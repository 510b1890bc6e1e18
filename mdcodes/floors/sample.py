"""Failing frames with all that is known of them, and weighted collections of these."""

from dataclasses import dataclass, fields

import numpy as np

from mdcodes.common import Array

HELD_PER_KEPT = 4


@dataclass
class Failures:
    """A row for each frame."""

    frames: Array
    origins: Array
    densities: Array

    @property
    def R(self) -> Array:
        return np.asarray(self.densities.sum(axis=1))

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, rows: Array) -> "Failures":
        return Failures(*(array[rows] for array in self._arrays()))

    def _arrays(self) -> list[Array]:
        return [getattr(self, each.name) for each in fields(self)]

    @staticmethod
    def joined(parts: list["Failures"]) -> "Failures":
        columns = zip(*(part._arrays() for part in parts), strict=True)
        return Failures(*map(np.concatenate, columns))


def resample(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Systematic resampling: on average, each row comes in proportion to its weight."""
    running = weights.cumsum()
    spots = (np.arange(count) + rng.random()) / count * running[-1]
    return np.asarray(np.searchsorted(running[:-1], spots, side="right"))


class Reservoir:
    """Takes any number of weighted failures, and gives `size` of them by their weights."""

    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size, self.total, self._rng = size, 0.0, rng
        self._parts: list[Failures] = []
        self._weights: list[Array] = []

    def add(self, failures: Failures, weights: Array) -> None:
        if not weights.sum() > 0:
            return
        self.total += float(weights.sum())
        rows = resample(weights, self.size, self._rng) if len(weights) > self.size else None
        self._parts.append(failures[np.arange(len(weights)) if rows is None else rows])
        self._weights.append(weights if rows is None else self._even(weights.sum()))
        if sum(map(len, self._parts)) > HELD_PER_KEPT * self.size:
            self._parts, self._weights = [self.take()], [self._even(self.total)]

    def _even(self, total: float) -> Array:
        return np.full(self.size, total / self.size)

    def take(self) -> Failures:
        rows = resample(np.concatenate(self._weights), self.size, self._rng)
        return Failures.joined(self._parts)[rows]
