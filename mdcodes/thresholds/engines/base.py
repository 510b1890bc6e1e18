"""What the search needs from an engine."""

from abc import ABC, abstractmethod

import numpy as np

from mdcodes.channels.law import Law
from mdcodes.common import Array
from mdcodes.thresholds.program import CERTAIN, FIRST_READ, Program
from mdcodes.thresholds.reads import Parts


class Engine(ABC):
    """`densities` has a row for each of the program's. It starts with all messages erased.

    Under sum-product a better channel is never worse, so the engine `is_monotone`: it may go on
    from where it stalled on a noisier channel.
    """

    method: str
    program: Program
    densities: Array
    is_monotone = True

    @abstractmethod
    def run(self, iterations: int) -> Array:
        """The error rate after each."""

    @abstractmethod
    def density_of(self, law: Law | None) -> Array:
        """That of a read."""

    def known(self) -> Array:
        """The density of a shortened column's read."""
        return np.asarray(self.densities[CERTAIN])

    def set_channel(self, parts: Parts) -> None:
        own = np.array([*map(self.density_of, [*parts, None]), self.known()])
        reads = np.tensordot(np.array(self.program.reads), own, 1)
        self.densities[FIRST_READ : FIRST_READ + len(reads)] = reads
