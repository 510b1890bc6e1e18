"""Choose edge weights under which few of the remaining UASs carry an absorbing set over GF(q).

The M copies of an entry keep one weight, as equation (1) has it.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import count

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.codes.code import Code
from mdcodes.codes.field import Field
from mdcodes.common import Array, generator
from mdcodes.designs.annealing import anneal
from mdcodes.designs.carriers import Carriers, balance, find_carriers, joined
from mdcodes.designs.model import Conditions, Problem
from mdcodes.designs.targets import PER_OPEN_CHECK, harm
from mdtheory.errors import LimitError

MAX_TERMS = 12_000_000
VISITS = 1.5e9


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
        joined([*(each.conditions for each in carriers.values()), equal]),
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
    return balance(od, np.concatenate(pairs)[:, None], np.ones((1, 1), np.int64))


def generator_powers(gf: Field) -> Array:
    """The powers of the least element that generates all non-zero ones."""
    for generating in count(2):
        powers = [1]
        while (following := int(gf.products[powers[-1], generating])) != 1:
            powers.append(following)
        if len(powers) == gf.q - 1:
            break
    return np.array(powers)
