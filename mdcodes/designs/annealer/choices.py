"""What one unit may be given, and how its choice enters sums in the group Z_M × Z_z.

A choice is a relocation, a component and a power. The element (r, f) of the group is held as
r·z + f. Edge weights are the case M = q − 1, in logarithms, with one component and one power.
"""

from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse

from mdcodes.common import Array
from mdcodes.runtime.jit import inlined


class Choices(NamedTuple):
    """The first `staying` choices do not relocate, and at most `cap` units may have another."""

    M: int
    z: int
    components: int
    staying: int
    cap: int
    is_kept: Array  # [unit]: it has no choice
    relocation: Array  # [choice]
    component: Array
    power: Array
    power_in: Array  # [element of the group]

    @classmethod
    def of(
        cls, M: int, depth: int, cap: int, is_kept: Array, components: int = 1, z: int = 1
    ) -> Self:
        r, component, f = np.indices((depth + 1, components, z)).reshape(3, -1)
        return cls(
            M, z, components, components * z, cap, is_kept, r, component, f, np.arange(M * z) % z
        )

    def numbered(self, relocation: Array, component: Array, power: Array) -> Array:
        return np.asarray((relocation * self.components + component) * self.z + power)

    def sums(self, forms: "scipy.sparse.csr_array[Any]", values: Array) -> Array:
        moves, powers = forms @ self.relocation[values], forms @ self.power[values]
        return np.asarray(moves % self.M * self.z + powers % self.z, np.uint32)

    def multiples(self, coefficients: Array) -> tuple[Array, Array]:
        """A table of each distinct coefficient times each choice, and the row of each one given."""
        distinct, row = np.unique(coefficients % (self.M * self.z), return_inverse=True)
        c = distinct.astype(np.int64)[:, None]
        table = c * self.relocation % self.M * self.z + c * self.power % self.z
        return table.astype(np.uint32), row.astype(np.uint16)


@inlined
def minus(choices: Choices, g: int, h: int) -> int:
    borrow = choices.power_in[g] < choices.power_in[h]
    difference = np.int64(g) - np.int64(h) + choices.z * borrow
    return int(difference + choices.M * choices.z * (difference < 0))


@inlined
def find_closing(
    choices: Choices, multiples: Array, old: int, first: int, end: int, closing: Array
) -> None:
    """[coefficient, choice]: the sum that would become 0 if a unit went from `old` to the choice.

    Any other sum would lose as much.
    """
    for c in range(len(multiples)):
        for choice in range(first, end):
            closing[c, choice] = minus(choices, multiples[c, old], multiples[c, choice])
