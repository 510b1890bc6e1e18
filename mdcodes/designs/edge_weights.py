"""Edge weights under which the remaining UASs carry no codeword and no absorbing set over GF(q).

A UAS carries one if non-zero symbols on its nodes satisfy most checks of every node. The checks
satisfied form a spanning subgraph, and such symbols exist exactly if the weight ratios multiply
to 1 round each of its cycles. In logarithms that is equation (3), mod q − 1. The M copies of an
entry keep one weight, as equation (1) has it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse

from mdcodes.census.absorbing import UASClass, find_absorbing_sets
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code, rotate
from mdcodes.codes.field import Field
from mdcodes.codes.md import od_entries
from mdcodes.common import Array, generator
from mdcodes.designs.annealing import anneal
from mdcodes.designs.model import MAX_ORBITS, Conditions, Problem
from mdcodes.designs.targets import PER_OPEN_CHECK, harm
from mdtheory.errors import LimitError
from mdtheory.naming import Edge

MAX_TERMS = 12_000_000
MAX_SUBGRAPHS = 2000
VISITS = 1.5e9


class Carriers(NamedTuple):
    """The ways in which the sets of one class can carry an absorbing set: one object each."""

    conditions: Conditions
    dropped: Array  # [object]: the degree-2 checks that it leaves unsatisfied
    instance: Array  # [object]
    shares: Array  # [instance]: how many sets of the MD code it stands for

    def count(self, logs: Array) -> int:
        carrying = np.unique(self.instance[self.conditions.broken(logs) == 0])
        return round(float(self.shares[carrying].sum()))


def choose_weights(
    problem: Problem, R: Array, classes: Collection[UASClass]
) -> tuple[Code, dict[UASClass, tuple[int, int]]]:
    """The OD code with new weights, and by class the sets that carried one before and do now."""
    od, md = problem.od, problem.md_code(R)
    carriers, room = dict[UASClass, Carriers](), MAX_TERMS
    for uas_class in sorted(classes, key=harm, reverse=True):
        problem.progress("edge weights", 0.0)
        try:
            if each := find_carriers(problem, md, uas_class, room):
                carriers[uas_class], room = each, room - each.conditions.forms.nnz
        except LimitError:
            continue
    if not carriers:
        return od, {}
    powers = generator_powers(od.gf)
    before = np.argsort(powers)[od.values - 1]
    costs = np.concatenate(
        [
            harm(key) * PER_OPEN_CHECK**-c.dropped * c.shares[c.instance]
            for key, c in carriers.items()
        ]
    )
    heavy, equal = 2 * float(np.quantile(costs, 0.99)), _equal_weights(od)
    (after,) = anneal(
        _joined([*(each.conditions for each in carriers.values()), equal]),
        np.concatenate([costs, np.full(equal.objects, heavy)]),
        [before],
        choices=od.q - 1,
        cap=od.edges,
        hot=heavy,
        cold=float(np.quantile(costs, 0.1)) / 5,
        visits=VISITS * problem.effort * 3 / (od.q - 1),
        rng=generator(problem.seed),
        workers=1,
    )
    counts = {
        key: (each.count(before), each.count(after)) for key, each in sorted(carriers.items())
    }
    return replace(od, values=powers[after]), counts


def _equal_weights(od: Code) -> Conditions:
    """An object for each two entries of a row that have one weight.

    Single-bit errors are the commonest, and equal weights let two of them cancel in a check.
    """
    degrees, pairs = od.row_weights, [np.zeros((0, 2), int)]
    for degree in np.unique(degrees) if degrees @ degrees <= MAX_TERMS else ():
        within = np.transpose(np.triu_indices(degree, 1))
        first = od.graph.row_start[:-1][degrees == degree, None, None]
        pairs.append(od.graph.row_entries[first + within].reshape(-1, 2))
    return _balance(od, np.concatenate(pairs)[:, None], np.ones((1, 1), np.int64))


def generator_powers(gf: Field) -> Array:
    """The powers of the least element that generates all non-zero ones."""
    for generating in count(2):
        powers = [1]
        while (following := int(gf.products[powers[-1], generating])) != 1:
            powers.append(following)
        if len(powers) == gf.q - 1:
            break
    return np.array(powers)


def find_carriers(problem: Problem, md: Code, uas_class: UASClass, room: int) -> Carriers | None:
    od, copied = problem.od, od_entries(problem.od, md)
    found = find_absorbing_sets(
        Symmetry(md), [uas_class], max_listed=MAX_ORBITS, workers=problem.workers
    )
    # Sets with one labelled graph share their subgraphs, and are handled as one array.
    alike: dict[tuple[tuple[Edge, ...], tuple[int, ...]], list[tuple[Array, float]]]
    alike = defaultdict(list)
    for columns, share in (row for each in found.values() for row in each.rows()):
        edges, ends = _degree_2_checks(md, columns)
        weights = tuple(np.diff(md.graph.column_start[np.add.outer(columns, [0, 1])]).ravel())
        alike[edges, weights].append((copied[ends], share))

    parts, dropped, instance, shares = (
        list[Conditions](),
        list[Array](),
        list[Array](),
        list[float](),
    )
    for (edges, weights), members in alike.items():
        images = [_images(od, ends) for ends, _ in members]
        all_ends = np.concatenate(images)
        numbers = len(shares) + np.arange(len(all_ends))
        for each, (_, share) in zip(images, members, strict=True):
            shares += [share / len(each)] * len(each)
        for left_out, signs in _absorbing_subgraphs(edges, weights):
            if (room := room - 2 * int(np.count_nonzero(signs)) * len(all_ends)) < 0:
                raise LimitError("too many conditions")
            parts.append(_balance(od, all_ends, signs))
            dropped.append(np.full(len(all_ends), left_out))
            instance.append(numbers)
    if not parts:
        return None
    return Carriers(
        _joined(parts), np.concatenate(dropped), np.concatenate(instance), np.array(shares)
    )


def _degree_2_checks(md: Code, columns: list[int]) -> tuple[tuple[Edge, ...], Array]:
    """The two nodes of each degree-2 check, and its two entries."""
    at = defaultdict(list)
    for node, column in enumerate(columns):
        for entry in range(*md.graph.column_start[column : column + 2]):
            at[int(md.rows[entry])].append((node, entry))
    pairs = sorted(((u, v), (e, f)) for (u, e), (v, f) in (x for x in at.values() if len(x) == 2))
    return tuple(edge for edge, _ in pairs), np.array([ends for _, ends in pairs])


def _images(od: Code, entries: Array) -> Array:
    """The entries at every shift within the circulants, and in every replica where they fit."""
    z, L = od.structure.z, od.structure.replicas
    width, shift = od.n // L, np.arange(z)[:, None, None]
    on = np.arange(L - od.columns[entries].max() // width)[:, None, None, None]
    rows = rotate(od.rows[entries], z, shift) + on * od.structure.replica_rows
    columns = rotate(od.columns[entries], z, shift) + on * width
    return od.find(rows, columns).reshape(-1, *entries.shape)


@lru_cache(maxsize=4096)
def _absorbing_subgraphs(
    edges: tuple[Edge, ...], weights: tuple[int, ...]
) -> list[tuple[int, Array]]:
    """For each set of checks that may stay unsatisfied: its size, and a cycle basis of the rest."""

    def left_out(first: int, spare: list[int]) -> Iterator[list[int]]:
        yield []
        for c in range(first, len(edges)):
            if all(spare[v] for v in edges[c]):
                fewer = [count - (v in edges[c]) for v, count in enumerate(spare)]
                yield from ([c, *more] for more in left_out(c + 1, fewer))

    degrees = np.bincount(np.ravel(edges))
    subgraphs: list[tuple[int, Array]] = []
    for dropped in left_out(0, (degrees - np.array(weights) // 2 - 1).tolist()):
        if len(subgraphs) == MAX_SUBGRAPHS:
            raise LimitError("too many subgraphs")
        # Checks are nodes here, so that two checks on one pair of nodes make a cycle too.
        graph = nx.Graph((v, ~c) for c, edge in enumerate(edges) if c not in dropped for v in edge)
        basis = nx.cycle_basis(graph)
        signs = np.zeros((len(basis), len(edges)), np.int64)
        for row, cycle in zip(signs, basis, strict=True):
            for at, check in enumerate(cycle):
                if check < 0:
                    row[~check] = 1 if cycle[at - 1] == edges[~check][0] else -1
        subgraphs.append((len(dropped), signs))
    return subgraphs


def _balance(od: Code, ends: Array, signs: Array) -> Conditions:
    """For each instance, the conditions that these cycles have weight ratios of product 1."""
    cycle, check = np.nonzero(signs)
    rows = np.arange(len(ends))[:, None, None] * len(signs) + cycle[:, None]
    terms = np.broadcast_arrays(signs[cycle, check, None] * np.array([1, -1]), rows, ends[:, check])
    values, rows, entries = (each.ravel() for each in terms)
    size = len(ends) * len(signs)
    forms: Any = scipy.sparse.csr_array((values, (rows, entries)), (size, od.edges))
    owner = np.repeat(np.arange(len(ends)), len(signs))
    return Conditions(od.q - 1, forms, np.ones(size, bool), owner, len(ends))


def _joined(parts: list[Conditions]) -> Conditions:
    first = np.cumsum([0, *(part.objects for part in parts)])
    return Conditions(
        parts[0].modulus,
        scipy.sparse.vstack([part.forms for part in parts], format="csr"),
        np.concatenate([part.must_vanish for part in parts]),
        np.concatenate([part.owner + offset for part, offset in zip(parts, first, strict=False)]),
        int(first[-1]),
    )
