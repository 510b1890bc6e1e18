"""Codes made of circulant permutation matrices."""

from dataclasses import replace

import numpy as np

from mdcodes.codes.code import MAX_SIDE, Code, Structure, check_size, rotate
from mdcodes.codes.field import Field
from mdcodes.common import Array, generator
from mdtheory.errors import whole


def from_circulants(
    shape: tuple[int, int], rows: Array, columns: Array, powers: Array, structure: Structure
) -> Code:
    """The binary code with a circulant in each given block of a base matrix.

    Row r of a circulant has its 1 in column (r + power) mod z.
    """
    z = structure.z
    check_size(shape[0] * z, shape[1] * z, len(rows) * z)
    r = np.arange(z, dtype=np.int32)
    block_rows, block_columns, shifts = (
        part.astype(np.int32)[:, None] for part in (rows, columns, powers % z)
    )
    return Code(
        shape[0] * z,
        shape[1] * z,
        (block_rows * z + r).ravel(),
        (block_columns * z + (r + shifts) % z).ravel(),
        np.ones(len(rows) * z, np.uint8),
        structure=structure,
    )


def circulant_index(code: Code) -> Array:
    """For each entry, the number of its circulant. The replicas of an SC code share numbers.

    Circulants are numbered by block column, then block row, then power.
    """
    structure = code.structure
    z, n = structure.z, code.n // structure.copies
    width = n // structure.replicas
    replica = code.columns % n // width
    rows = code.rows - replica * structure.replica_rows
    columns = code.columns.astype(np.int64) - replica * width
    keys = (columns // z * (code.m // z) + rows // z) * z + (columns - rows) % z
    return np.unique(keys, return_inverse=True)[1]


def entry_images(code: Code, groups: Array, shares: Array) -> tuple[Array, Array]:
    """Each group of entries at every shift within the circulants, and in every later replica
    where it fits; and each image's equal part of its group's share."""
    z, L = code.structure.z, code.structure.replicas
    width, within = code.n // L, tuple(range(1, groups.ndim))
    rows, columns = code.rows[groups], code.columns[groups]
    later = L - columns.max(axis=within, initial=0) // width
    fits = np.broadcast_to(np.arange(L)[:, None] < later[:, None, None], (len(groups), L, z))
    origin, *moves = np.nonzero(fits)
    replica, shift = (np.expand_dims(each, within) for each in moves)
    images = code.find(
        rotate(rows[origin], z, shift) + replica * code.structure.replica_rows,
        rotate(columns[origin], z, shift) + replica * width,
    )
    return images, (shares / (later * z))[origin]


def unit_name(code: Code) -> str:
    return "circulants" if code.structure.z > 1 else "entries"


def movable(code: Code) -> Code:
    """The code with the structure that a design can use. An MD code keeps only its circulants."""
    return (
        code if code.structure.copies == 1 else replace(code, structure=Structure(code.structure.z))
    )


def with_coupling_length(code: Code, L: int) -> Code:
    """The graph of an SC or MD-SC code with L replicas of its block, and all weights 1."""
    old = code.structure
    m, n = code.m // old.copies, code.n // old.copies
    width = n // old.replicas
    new_m, new_n = m + (L - old.replicas) * old.replica_rows, L * width
    first = code.columns % n < width
    check_size(old.copies * new_m, old.copies * new_n, L * int(first.sum()))
    rows, columns, replica = code.rows[first], code.columns[first], np.arange(L)[:, None]
    return Code(
        old.copies * new_m,
        old.copies * new_n,
        (rows // m * new_m + rows % m + replica * old.replica_rows).ravel(),
        (columns // n * new_n + columns % n + replica * width).ravel(),
        np.ones(L * len(rows), np.uint8),
        structure=replace(old, replicas=L),
    )


def with_random_weights(code: Code, q: int, seed: int) -> Code:
    """The same graph over GF(q), with an independent non-zero weight on each edge."""
    gf = Field(q)
    return replace(code, gf=gf, values=generator(seed).integers(1, gf.q, code.edges))


def array_code(gamma: int, p: int, kappa: int | None = None, *, q: int = 2, seed: int = 0) -> Code:
    """The array code whose block (i, j) has power i·j mod p, with `kappa` block columns or p.

    It has no 4-cycle if p is prime. The seed draws the edge weights if q > 2.

    >>> array_code(3, 7)
    <Code 21 × 49 over GF(2), 147 entries, structure: circulants of 7>
    """
    whole("p", p, 2, MAX_SIDE)
    shape = whole("gamma", gamma, 1, p), whole("kappa", p if kappa is None else kappa, 1, p)
    check_size(shape[0] * p, shape[1] * p, shape[0] * shape[1] * p)
    i, j = np.indices(shape).reshape(2, -1)
    return with_random_weights(from_circulants(shape, i, j, i * j, Structure(z=p)), q, seed)
