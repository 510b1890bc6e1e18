"""The block rows and columns that a design must leave as they are."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from mdcodes.codes.code import Code, Structure
from mdcodes.common import Array
from mdtheory.errors import InputError, whole


@dataclass(frozen=True)
class Kept:
    """They are counted from 0. In an SC code they are those of the block that each replica repeats.

    The `structure` is that of the code given, which a design by entries no longer sees.
    """

    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    structure: Structure = field(default_factory=Structure)

    @classmethod
    def of(cls, od: Code, rows: Iterable[int], columns: Iterable[int]) -> Self:
        height, width = _block_shape(od, od.structure)
        own_rows = {whole("a block row to keep", each, 0, height - 1) for each in rows}
        own_columns = {whole("a block column to keep", each, 0, width - 1) for each in columns}
        if len(own_rows) == height or len(own_columns) == width:
            raise InputError("every block is to be kept, so nothing is left to design")
        return cls(tuple(sorted(own_rows)), tuple(sorted(own_columns)), od.structure)

    def entries(self, od: Code) -> Array:
        """A mask of those that lie in such a row or column."""
        z, (height, width) = self.structure.z, _block_shape(od, self.structure)
        in_rows = np.isin(od.rows // z % height, self.rows)
        return np.asarray(in_rows | np.isin(od.columns // z % width, self.columns))


def _block_shape(od: Code, structure: Structure) -> tuple[int, int]:
    height = structure.replica_rows if structure.replicas > 1 else 0
    return (height or od.m) // structure.z, od.n // structure.replicas // structure.z
