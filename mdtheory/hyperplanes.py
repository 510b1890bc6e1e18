"""Count the arrangements that make every cycle inactive.

In the coordinates of a spanning tree's basis, a cycle is active on one hyperplane of Z_M^n_f.
proofs/exact-f-noc.md has the argument for both methods here.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sympy import primefactors

Matrix = NDArray[Any]

MAX_POINTS_TRIED = 500_000_000
_CHUNK = 2**22


def count_points(
    normals: Matrix, M: int, *, prime: bool, limit: int = MAX_POINTS_TRIED
) -> int | None:
    """The points on no hyperplane, found one coordinate at a time; None past the `limit`.

    The entries are 0 and ±1, and the unit vectors are among the rows.
    """
    n = normals.shape[1]
    last = n - 1 - (normals[:, ::-1] != 0).argmax(axis=1)
    # A hyperplane forbids one value of its last coordinate, given those before it.
    forbid = [(-normals[last == k, :k] * normals[last == k, k, None]).T for k in range(n)]
    # Over a field the points come in lines, and one of each has first coordinate 1.
    pending = [np.ones((1, 1)) if prime else np.zeros((1, 0))]
    if prime and n == 1:
        return M - 1
    count = tried = 0
    while pending:
        points = pending.pop()
        k = points.shape[1]
        if (tried := tried + len(points) * (M + forbid[k].shape[1])) > limit or M > _CHUNK:
            return None
        allowed = np.ones((len(points), M), bool)
        np.put_along_axis(allowed, (points @ forbid[k]).astype(np.int64) % M, False, axis=1)
        if k == n - 1:
            count += int(allowed.sum())
            continue
        parents, values = allowed.nonzero()
        grown, rows = np.c_[points[parents], values], _CHUNK // (M + len(normals)) + 1
        pending += [grown[at : at + rows] for at in range(0, len(grown), rows)]
    return count * (M - 1) if prime else count


class Characteristic(NamedTuple):
    coefficients: list[int]  # of M^n_f first
    suspects: list[int]  # the primes that divide a minor; at any other the polynomial is the count


def characteristic(normals: Matrix) -> Characteristic:
    """Inclusion and exclusion over the hyperplanes, with the terms that cancel left out.

    An independent set of k normals is held as the vector of its k × k minors. A further normal
    either extends it, or depends on it, and then the terms with and without that normal cancel.
    """
    n = normals.shape[1]
    columns = [list(combinations(range(n), k)) for k in range(n + 1)]
    # Float32 holds these small integers exactly, and has fast matrix products.
    sets = [np.ones((int(k == 0), len(columns[k])), np.float32) for k in range(n + 1)]
    divisors: set[int] = set()
    for normal in normals:
        sets[n] = sets[n][:0]
        for k in reversed(range(n)):
            expansion = np.zeros((len(columns[k]), len(columns[k + 1])), np.float32)
            for larger, chosen in enumerate(columns[k + 1]):
                for at, column in enumerate(chosen):
                    smaller = columns[k].index(chosen[:at] + chosen[at + 1 :])
                    expansion[smaller, larger] = (-1) ** at * normal[column]
            minors = sets[k] @ expansion
            common = np.gcd.reduce(minors.astype(np.int16), axis=1)
            divisors.update(np.flatnonzero(np.bincount(common)).tolist())
            sets[k] = sets[k][common != 0]
            sets[k + 1] = np.concatenate([sets[k + 1], minors[common != 0]])
    suspects = sorted({int(p) for divisor in divisors for p in primefactors(divisor)})
    return Characteristic([(-1) ** k * len(each) for k, each in enumerate(sets)], suspects)
