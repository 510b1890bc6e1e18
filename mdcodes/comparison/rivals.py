"""The codes that an MD code must beat to be worth its coupling."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import gcd
from typing import NamedTuple

import numpy as np

from mdcodes.codes.blueprint import Blueprint
from mdcodes.codes.circulants import circulant_index, unit_name
from mdcodes.codes.code import Code
from mdcodes.codes.md import couple, od_code, od_entries, one_copy, relocations
from mdcodes.common import generator
from mdcodes.comparison.settings import Settings
from mdcodes.comparison.store import Store
from mdcodes.designs.api import design
from mdcodes.designs.block import block_code
from mdcodes.designs.problem import POWERS
from mdtheory.errors import InputError

SEPARATE, RANDOM, ORDINARY = "separate copies", "random relocation", "ordinary QC code"
ALONE = "one copy by itself"


class Rival(NamedTuple):
    """If it could not be built, `code` is None and `about` says why."""

    kind: str
    code: Code | None
    about: str


def rivals_of(md: Code, settings: Settings, store: Store) -> Iterator[Rival]:
    od, M = od_code(md), md.structure.copies
    if settings.has_parts:
        yield Rival(SEPARATE, couple(od, M), f"The {M} copies, with nothing moved.")
    else:
        yield Rival(SEPARATE, od, f"One copy, which has the UBER of {M} separate ones.")
    yield _random(md, od, settings.seed)
    try:
        parts = md.digest, settings.design_effort, settings.seed
        code = store.code("ordinary", parts, partial(_ordinary, md, od, settings))
    except InputError as error:
        yield Rival(ORDINARY, None, f"None was built, as {error}.")
    else:
        about = "As long, with the same degrees, and with powers that we designed for it."
        yield Rival(ORDINARY, code, about)
    if not settings.has_parts and (alone := _alone(md)):
        yield Rival(ALONE, alone, "One copy, decoded from the checks that lie within it.")


def _random(md: Code, od: Code, seed: int) -> Rival:
    unit, R, rng = circulant_index(od), np.zeros(od.edges, int), generator(seed)
    R[od_entries(od, md)] = relocations(md)
    moved, units = len(np.unique(unit[R > 0])), int(unit.max(initial=-1)) + 1
    drawn = np.zeros(units, int)
    drawn[rng.permutation(units)[:moved]] = rng.integers(1, max(R.max(), 1) + 1, moved)
    about = f"One draw, which also moves {moved} of the {units} {unit_name(od)}."
    return Rival(RANDOM, couple(od, md.structure.copies, drawn[unit]), about)


def _alone(md: Code) -> Code | None:
    """Only if those checks cover every column."""
    try:
        code = one_copy(md)
    except InputError:
        return None
    return code if code.column_weights.all() else None


def _ordinary(md: Code, od: Code, settings: Settings) -> Code:
    start = _longer_lift(md, od, settings.seed) or _of_like_degrees(md, settings)
    effort, seed, workers = settings.design_effort, settings.seed, settings.workers
    progress = settings.reporting(ORDINARY)
    return design(
        start, 1, free=POWERS, effort=effort, seed=seed, workers=workers, progress=progress
    ).code


def _longer_lift(md: Code, od: Code, seed: int) -> Code | None:
    """The OD code's protograph, with circulants M times as large.

    Each power keeps its residue, so this covers the OD code and has no shorter cycle.
    """
    z, M = od.structure.z, md.structure.copies
    if z == 1:
        return None
    try:
        own = Blueprint.of(od)
    except InputError:
        return None
    raised = own.powers + z * generator(seed).integers(0, M, own.powers.shape)
    powers = np.where(own.powers < 0, own.powers, raised)
    code = Blueprint(own.partition, powers, z=M * z, L=own.L, memory=own.memory).code(
        q=od.q, seed=seed
    )
    punctured, shortened = (
        (M * each[:, None] + np.arange(M)).ravel() for each in (od.punctured, od.shortened)
    )
    return replace(code, gf=od.gf, punctured=punctured, shortened=shortened)


def _of_like_degrees(md: Code, settings: Settings) -> Code:
    """With the largest circulants that leave at least half of the blocks empty."""
    if len(md.sent) < md.n:
        raise InputError("the code has columns that are not sent, and no base matrix to lift")
    weights, common = np.sort(md.column_weights)[::-1], gcd(md.m, md.n)
    fitting = (z for z in range(common, 1, -1) if not common % z and md.m // z >= 2 * weights[0])
    z = next(fitting, md.structure.copies)
    code = block_code(
        weights[z // 2 :: z].tolist(), md.m // z, md.n // z, z, q=md.q, seed=settings.seed
    )
    return replace(code, gf=md.gf)
