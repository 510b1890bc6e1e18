"""Spatially-coupled codes from their sizes alone."""

import numpy as np

from mdcodes.codes.blueprint import Blueprint
from mdcodes.codes.code import Code
from mdcodes.codes.construction import check_sc_sizes, oo_cpo_code
from mdcodes.codes.field import Field
from mdcodes.common import EFFORTS, Progress, generator, no_progress, real, worker_count
from mdcodes.designs.draft import PARTITION, POWERS, Draft
from mdcodes.designs.few_cycles import fewest_cycles
from mdcodes.designs.goal import Goal
from mdcodes.designs.model import Problem
from mdcodes.designs.targets import check_lengths
from mdtheory.errors import InputError


def sc_code(
    gamma: int,
    kappa: int,
    z: int,
    memory: int,
    L: int,
    *,
    q: int = 2,
    seed: int = 0,
    cycles: int | None = None,
    effort: float = 1,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Code:
    """A spatially-coupled code of L replicas of a γ × κ block of z × z circulants.

    By default it is made by OO-CPO. With `cycles`, the partition and the powers are chosen
    together, for the fewest cycles of that length and none shorter. `effort` scales that search.

    >>> from mdcodes import count_cycles
    >>> count_cycles(sc_code(3, 7, 11, 1, 5, cycles=6, effort=0.01), 6)
    {4: 0, 6: 0}
    """
    if cycles is None:
        return oo_cpo_code(gamma, kappa, z, memory, L, q=q, seed=seed, progress=progress)
    check_sc_sizes(gamma, kappa, z, memory, L)
    (length,), rng, q = check_lengths(cycles), generator(seed), Field(q).q
    i, j = np.indices((gamma, kappa))
    first = Blueprint((i + j) % (memory + 1), i * j % z, z=z, L=L, memory=memory)
    effort, workers = real("the effort", effort, *EFFORTS), worker_count(workers)
    problem = Problem(first.code(), 1, 0, 0, seed, effort, workers, progress)
    draft = Draft(problem, problem.no_relocation(), frozenset([PARTITION, POWERS]), first)
    goal = Goal(cycles={length: 1.0}, most=dict.fromkeys(range(4, length, 2), 0))
    best = fewest_cycles(draft, goal, rng).best
    for shorter in (each for each in goal.most if best.cycles[each]):
        raise InputError(
            f"no code without {shorter}-cycles was found ({best.cycles[shorter]} remain):"
            f" raise the circulant size, the memory or the effort, or minimise cycles of {shorter}"
        )
    assert best.draft.blueprint is not None
    return best.draft.blueprint.code(q=q, seed=seed)
