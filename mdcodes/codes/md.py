"""The MD matrix of equation (1), and the relocations R that it holds."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mdcodes.arguments import argument
from mdcodes.codes.circulants import circulant_index
from mdcodes.codes.code import Code, Structure, check_size, rotate
from mdcodes.common import Array
from mdtheory.errors import InputError, whole

MAX_COPIES = 1000


def check_copies(od: Code, M: int) -> None:
    whole("the number of copies M", M, 2, MAX_COPIES)
    check_size(M * od.m, M * od.n, M * od.edges)


def couple(od: Code, M: int, R: ArrayLike = 0) -> Code:
    """H_MD, in which entry e of `od` is relocated to X_R[e]. R = 0 gives M uncoupled copies.

    >>> from mdcodes import from_matrix
    >>> couple(from_matrix([[1]]), M=3, R=[1]).to_numpy().tolist()
    [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
    """
    check_copies(od, M)
    moves = np.asarray(R)
    if moves.shape not in [(), (od.edges,)] or not np.isin(moves, range(M)).all():
        raise InputError(f"R needs a value from 0 to {M - 1} for each of the {od.edges} entries")
    moves = np.broadcast_to(moves.astype(np.int32), od.edges)
    copy = np.arange(M, dtype=np.int32)[:, None]
    return Code(
        M * od.m,
        M * od.n,
        ((copy + moves) % M * od.m + od.rows).ravel(),
        (copy * od.n + od.columns).ravel(),
        np.tile(od.values, M),
        od.gf,
        replace(_structure_kept(od, moves), copies=M),
        (copy * od.n + od.punctured).ravel(),
        (copy * od.n + od.shortened).ravel(),
    )


def _structure_kept(od: Code, R: Array) -> Structure:
    """The repetition of the OD code that the relocations share."""
    if od.structure.copies == 1:
        circulant = circulant_index(od)
        if len(np.unique(circulant * MAX_COPIES + R)) == circulant.max(initial=-1) + 1:
            return od.structure
    z = od.structure.z
    whole_circulants = np.array_equal(R, R[od.find(rotate(od.rows, z), rotate(od.columns, z))])
    return Structure(z=z if whole_circulants else 1)


def od_code(md: Code) -> Code:
    """The code whose copies it couples, with the edge weights of the first."""
    M = md.structure.copies
    m, n = md.m // M, md.n // M
    first, structure = md.columns < n, replace(md.structure, copies=1)
    not_sent = md.punctured[md.punctured < n], md.shortened[md.shortened < n]
    entries = md.rows[first] % m, md.columns[first], md.values[first]
    return Code(m, n, *entries, md.gf, structure, *not_sent)


def one_copy(md: Code) -> Code:
    """The code that a copy has when it is decoded by itself: the checks that lie wholly within it.

    >>> from mdcodes import from_matrix
    >>> one_copy(couple(from_matrix([[1, 1, 0], [0, 1, 1]]), 3, [0, 0, 1, 0])).to_numpy().tolist()
    [[1, 1, 0]]
    """
    if (M := md.structure.copies) == 1:
        raise InputError("the code has no MD copies, so none can be decoded by itself")
    n, structure = md.n // M, replace(md.structure, copies=1)
    inside = np.bincount(md.rows[md.columns < n], minlength=md.m)
    own = ((inside == md.row_weights) & (inside > 0))[md.rows]
    if not own.any():
        raise InputError(f"no check lies within one copy: design with {argument('keep_rows')}")
    checks, rows = np.unique(md.rows[own], return_inverse=True)
    not_sent = md.punctured[md.punctured < n], md.shortened[md.shortened < n]
    code = Code(
        len(checks), n, rows, md.columns[own], md.values[own], md.gf, Structure(), *not_sent
    )
    return replace(
        code, structure=next(filter(code.has, [structure, Structure(structure.z)]), code.structure)
    )


def relocations(md: Code) -> Array:
    """For each entry of an MD code, the ℓ of the X_ℓ that holds it, or 0 in H'_OD."""
    M = md.structure.copies
    return np.asarray((md.rows // (md.m // M) - md.columns // (md.n // M)) % M)


def od_entries(od: Code, md: Code) -> Array:
    """For each entry of an MD code, the entry of the OD code that it copies."""
    return od.find(md.rows % od.m, md.columns % od.n)
