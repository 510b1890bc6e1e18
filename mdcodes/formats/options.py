"""What a file cannot tell by itself."""

from dataclasses import dataclass

from mdcodes.codes.code import MAX_SIDE
from mdcodes.codes.field import Field
from mdtheory.errors import InputError, whole


@dataclass(frozen=True)
class Options:
    format: str | None = None
    z: int | None = None
    q: int | None = None
    orientation: str | None = None
    polynomial: int | None = None

    def __post_init__(self) -> None:
        if self.z is not None:
            whole("the circulant size (--z)", self.z, 1, MAX_SIDE)
        if self.q is not None:
            Field(self.q)
        if self.orientation not in (None, "columns", "rows"):
            raise InputError(f"--orientation must be columns or rows, not {self.orientation!r}")

    def field(self, q: int | None = None, polynomial: int | None = None) -> Field:
        """The field, from what the file states and what the user gave."""
        if q is not None and self.q not in (None, q):
            raise InputError(f"the file is over GF({q}), but --q says {self.q}")
        if polynomial and self.polynomial not in (None, polynomial):
            raise InputError(f"the file's polynomial is {polynomial}: leave out --polynomial")
        return Field((self.q or 2) if q is None else q, polynomial or self.polynomial or 0)

    def circulant_size(self, what: str) -> int:
        if self.z is None:
            raise InputError(f"{what} does not state its circulant size: give it with --z")
        return self.z
