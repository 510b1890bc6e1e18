"""What a check-node rule must tell the rest of the project.

A binary check hears a log-likelihood ratio (LLR) from each of its columns. The sign of its answer
to one is the product of the others' signs. A rule gives the size of that answer from their sizes.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.runtime.jit import inlined
from mdtheory.errors import InputError

if TYPE_CHECKING:
    from mdcodes.decoding.decoder import Decoder

LARGEST_LLR = 1e30  # a column's sum of these stays within float32
FLOAT_UNIT = 2.0**-100  # a read that leans to 1 is held this far below its value
LEAST_LIKELIHOOD = np.float32(2.0**-126)  # the least normal float32
SCALE_UNIT = 256  # a scale or an offset in integers is a multiple of 1 over this


@inlined
def integer_read(parameters: Any, llr: np.float32) -> np.int32:
    size = np.int32(
        min(abs(llr) * parameters.gain + np.float32(0.5), np.float32(parameters.largest))
    )
    return size if llr > 0 else np.int32(~size)


@inlined
def float_read(parameters: Any, llr: np.float32) -> np.float32:
    return llr if llr > 0 else llr - np.float32(FLOAT_UNIT)


class Steps(NamedTuple):
    """A rule as inlined steps of a kernel, on vectors with a frame in each lane.

    ``prepare(parameters, heard, degree, least, second)`` runs once for a row, whose messages are
    ``heard[:degree]`` and whose two least sizes are given. It may use the 2·degree + 2 vectors
    after the messages. What it returns goes to
    ``size_of_answer(parameters, heard, degree, k, prepared)``, which runs for each message k.
    """

    prepare: Callable[..., Any]
    size_of_answer: Callable[..., Any]
    read: Callable[..., Any] = float_read


class Rule(ABC):
    name: ClassVar[str]
    steps: ClassVar[dict[type, Steps]]  # for each class of named tuple that `parameters` gives
    options: ClassVar[tuple[str, ...]] = ()  # which of scale, offset and bits it takes
    default_clip: ClassVar[float] = LARGEST_LLR
    reference_type: ClassVar[type] = np.float32
    adds_costs: ClassVar[bool] = False  # over a larger field, where others multiply likelihoods

    @abstractmethod
    def parameters(self, decoder: "Decoder") -> Any:
        """The named tuple that the `steps` get.

        With `bits` it has the `largest` read, the `largest_answer`, and the `gain` from an LLR to
        a read.
        """

    @abstractmethod
    def reference_sizes(self, others: Array, decoder: "Decoder") -> Array:
        """The plain reference: the size of each answer, from a row of the other sizes heard."""

    @abstractmethod
    def nanoseconds_per_edge(self, code: Code, decoder: "Decoder") -> float:
        """Of one iteration, roughly. `floor` plans its work by this, so results depend on it."""

    def check_code(self, code: Code, decoder: "Decoder") -> None:
        if code.q > 2:
            raise InputError(f"{self.name} is for binary codes, and this one is over GF({code.q})")

    def sends_priors_first(self, decoder: "Decoder") -> bool:
        """Whether it floods on likelihoods, in place of its `steps` on LLRs."""
        return False
