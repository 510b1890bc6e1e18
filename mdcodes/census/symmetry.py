"""The symmetry of a code: shifts within circulants and among MD copies, and along an SC chain.

A search starts from one column of each orbit. An object that is found from such a root stands for
(orbit size × translates) / ties objects, where `ties` counts its own columns that could have been
that root. This is exact for short orbits too.
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from mdcodes.codes.circulants import with_coupling_length
from mdcodes.codes.code import MAX_ENTRIES, MAX_SIDE, Code, Structure, rotate
from mdcodes.common import Array
from mdcodes.runtime.jit import inlined

MAX_JOBS, EDGES_PER_JOB = 128, 8


class Shifts(NamedTuple):
    """Column j is at `phase` within its circulant, in `copy`, and is a shift of `root`."""

    z: int
    copies: int
    root: Array
    phase: Array
    copy: Array


class Terrain(NamedTuple):
    """The graph to search, and each column's orbit and replica.

    An SC chain is extended to 2L − 1 replicas with the roots in the middle, so that every object
    has a translate through a root.
    """

    column_start: Array
    checks: Array
    row_start: Array
    variables: Array
    weight: Array
    orbit: Array
    replica: Array
    L: int


class Symmetry:
    """That of the code's graph, or the part of it that `structure` names."""

    def __init__(self, code: Code, structure: Structure | None = None) -> None:
        structure = structure or code.structure
        if 2 * max(code.m, code.n) > MAX_SIDE or 2 * code.edges > MAX_ENTRIES:
            structure = Structure(z=structure.z, copies=structure.copies)
        self.code, self.structure = code, structure
        z, L = structure.z, structure.replicas
        self.orbit_size = z * structure.copies
        self._n = code.n // structure.copies
        self._width = self._n // L
        self.chain = chain = with_coupling_length(code, 2 * L - 1) if L > 1 else code
        self._chain_n = chain.n // structure.copies
        within = np.arange(chain.n) % self._chain_n
        orbit, replica = within % self._width // z, within // self._width
        arrays = *chain.graph[:4], chain.column_weights, orbit, replica
        self.terrain = Terrain._make([*(array.astype(np.uint32) for array in arrays), L])
        self.roots = (L - 1) * self._width + np.arange(0, self._width, z)

    @classmethod
    def of_decoding(cls, code: Code) -> Self:
        """The shifts under which a decoder fares alike: they keep weights and what is sent."""
        kinds = np.zeros(code.n, np.int8)
        kinds[code.punctured], kinds[code.shortened] = 1, 2

        def keeps(rows: Array, columns: Array) -> bool:
            """From where the shift takes each row and each column."""
            moved = code.find(rows[code.rows], columns[code.columns])
            return bool(
                (code.values[moved] == code.values).all() and (kinds[columns] == kinds).all()
            )

        z, M = code.structure.z, code.structure.copies
        rows, columns = np.arange(code.m), np.arange(code.n)
        if not keeps(rotate(rows, z), rotate(columns, z)):
            z = 1
        if not keeps((rows + code.m // M) % code.m, (columns + code.n // M) % code.n):
            M = 1
        return cls(code, Structure(z=z, copies=M))

    @cached_property
    def shifts(self) -> Shifts:
        z, (copy, within) = self.structure.z, np.divmod(np.arange(self.code.n, dtype="i4"), self._n)
        return Shifts(z, self.structure.copies, within - within % z, within % z, copy)

    def shifted(self, sets: Array) -> Array:
        """``[set, shift, node]``: rows of columns under every shift. A short orbit repeats."""
        z, M = self.structure.z, self.structure.copies
        rotated = rotate(sets[:, None, None], z, np.arange(z)[:, None])
        moved = (rotated + self._n * np.arange(M)[:, None, None]) % self.code.n
        return np.asarray(moved.reshape(len(sets), self.orbit_size, sets.shape[1]))

    def at_random(self, sets: Array, rng: np.random.Generator) -> Array:
        """Each row of columns under one shift."""
        z, M, shape = self.structure.z, self.structure.copies, (len(sets), 1)
        rotated = rotate(sets, z, rng.integers(z, size=shape))
        return np.asarray((rotated + self._n * rng.integers(M, size=shape)) % self.code.n)

    def orbit_of(self, columns: Array) -> Array:
        return np.asarray(columns % self._n % self._width // self.structure.z)

    def in_code(self, found: Array) -> Array:
        """Rows of the terrain's columns, as the code's own columns in the earliest translate."""
        within = found % self._chain_n
        earliest = (within // self._width).min(axis=1, keepdims=True)
        return np.asarray(found // self._chain_n * self._n + within - earliest * self._width)

    def along_chain(self, sets: Array) -> tuple[Array, Array]:
        """Every translate of these rows of columns, and the row that each one comes from."""
        L, replicas = self.structure.replicas, sets % self._n // self._width
        moves = np.arange(L) - replicas.min(axis=1)[:, None]
        shifts, rows = np.nonzero((moves + replicas.max(axis=1)[:, None] < L).T)
        return sets[rows] + (moves[rows, shifts, None] * self._width).astype(sets.dtype), rows

    def all_images(self, sets: Array) -> Array:
        """Every distinct image of the `sets`, by shifts and along the chain, as sorted rows."""
        images = self.shifted(self.along_chain(sets)[0])
        return np.unique(np.sort(images.reshape(-1, sets.shape[-1])), axis=0)


@inlined
def translates(terrain: Terrain, nodes: Array, size: int) -> int:
    """In how many places the first `size` nodes fit into the real chain."""
    first = last = terrain.replica[nodes[0]]
    for at in range(1, size):
        first, last = min(first, terrain.replica[nodes[at]]), max(last, terrain.replica[nodes[at]])
    return int(max(0, terrain.L + first - last))


def split_roots(roots: Array, edges: int) -> tuple[list[Array], int]:
    """Batches of roots, and the number of parts for each root if there are too few of them.

    Batches are interleaved, since early roots cost more and the estimate of the time left needs
    even shares. A tiny code gets few jobs, as each has a fixed cost.
    """
    jobs = min(MAX_JOBS, edges // EDGES_PER_JOB + 1)
    batches = [roots[first::jobs].copy() for first in range(min(jobs, len(roots)))]
    return batches, min(16, jobs // len(batches))
