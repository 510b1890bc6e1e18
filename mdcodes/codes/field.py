"""GF(2^p). An element is the integer whose bits are its polynomial's coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdcodes.common import Array
from mdtheory.errors import InputError, whole

# The primitive polynomials that published matrices use. For GF(64) that is x^6 + x + 1.
DEFAULT_POLYNOMIALS = {2: 3, 4: 7, 8: 11, 16: 19, 32: 37, 64: 67, 128: 137, 256: 285}
MAX_Q = max(DEFAULT_POLYNOMIALS)


@dataclass(frozen=True)
class Field:
    """GF(q) modulo an irreducible `polynomial`; 0 selects the default.

    >>> int(Field(4).products[2, 3])
    1
    """

    q: int = 2
    polynomial: int = 0

    def __post_init__(self) -> None:
        if self.q not in DEFAULT_POLYNOMIALS:
            raise InputError(f"{self.q} is not the size of a supported field: use 2, 4, 8, … 256")
        q = whole("q", self.q, 2, MAX_Q)
        polynomial = self.polynomial or DEFAULT_POLYNOMIALS[q]
        polynomial = whole(f"the polynomial of GF({q})", polynomial, q + 1, 2 * q - 1)
        object.__setattr__(self, "q", q)
        object.__setattr__(self, "polynomial", polynomial)
        if not self.products[1:, 1:].all():
            raise InputError(f"the polynomial {polynomial:#b} is reducible, so it gives no field")

    @property
    def p(self) -> int:
        """Bits in a symbol."""
        return self.q.bit_length() - 1

    @cached_property
    def products(self) -> Array:
        """The multiplication table."""
        elements = np.arange(self.q)
        table = np.zeros((self.q, self.q), np.int64)
        shifted = elements
        for bit in range(self.p):
            table ^= np.outer(shifted, elements >> bit & 1)
            shifted = np.where(2 * shifted & self.q, 2 * shifted ^ self.polynomial, 2 * shifted)
        return table.astype(np.uint8)

    @cached_property
    def inverses(self) -> Array:
        return np.asarray((self.products == 1).argmax(axis=1), np.uint8)

    @cached_property
    def powers(self) -> Array:
        """α^0 to α^(q−2), where α is a root of the polynomial."""
        if len(powers := self._powers_of(2)) < self.q - 1:
            raise InputError(f"exponents need a primitive polynomial: {self.polynomial:#b} is not")
        return powers

    @cached_property
    def generator_powers(self) -> Array:
        """The powers of the least element that generates all non-zero ones."""
        return next(p for p in map(self._powers_of, range(1, self.q)) if len(p) == self.q - 1)

    def _powers_of(self, element: int) -> Array:
        powers = [1]
        while len(powers) < self.q - 1 and (following := self.products[powers[-1], element]) != 1:
            powers.append(following)
        return np.array(powers, np.uint8)
