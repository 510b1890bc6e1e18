"""The unit of work that a thread or a cluster's worker runs: one independent estimate."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mdcodes.common import Array
from mdcodes.floors.descent import count_bulk, descend
from mdcodes.floors.mixture import Side
from mdcodes.floors.orbits import VALUE_BITS, make_orbits, orbit_keys
from mdcodes.floors.planning import Plan
from mdcodes.floors.sample import Failures, Reservoir
from mdcodes.floors.scouting import LOWEST_CUT
from mdcodes.floors.traces import trace
from mdcodes.floors.walker import Walker
from mdcodes.simulation.profile import Stuck, classify
from mdtheory.errors import InputError

# Part of the key of every stored estimate. Raise it with any change that alters a result.
METHOD_VERSION = 1
WITNESSES = 48


@dataclass(frozen=True)
class Witness:
    """A failure, drawn by its probability. `listed` says whether the library has its pattern."""

    stuck: Stuck
    pattern: tuple[int, ...]
    orbit: int
    listed: bool
    undetected: bool


@dataclass(frozen=True)
class Repeat:
    """`unreached` is the part of the `total` that lay below the last cut of a descent."""

    total: float
    unreached: float
    decoded: int
    witnesses: list[Witness]
    frames: Array


def _add(drawn: Reservoir, chance: float, failures: Failures, masses: Array) -> None:
    drawn.add(failures, masses / chance)


def run_repeat(plan: Plan, seed: np.random.SeedSequence, frames: int, version: int) -> Repeat:
    if version != METHOD_VERSION:
        raise InputError("a worker has another version of the estimator: install the same mdcodes")
    rng, code = np.random.default_rng(seed), plan.problem.code
    drawn, unreached, decoded = Reservoir(WITNESSES, rng), 0.0, 0
    for side, schedule, chance in zip(Side, plan.schedules, plan.chances, strict=True):
        if rng.random() < chance:
            walker = Walker(plan.problem, side, rng)
            cuts, masses = descend(walker, schedule, partial(_add, drawn, chance))
            unreached += masses[-1] / chance * (cuts[-1] > max(LOWEST_CUT, walker.mixture.bulk))
            decoded += walker.decoded
    if plan.bulk_draws:
        walker = Walker(plan.problem, Side.GLOBAL, rng)
        count_bulk(walker, plan.bulk_draws, drawn.add)
        decoded += walker.decoded
    if not drawn.total:
        return Repeat(0, 0, decoded, [], np.zeros((0, plan.problem.mixture.length), np.uint32))
    failures, orbits, witnesses = drawn.take(), make_orbits(code), []
    for entries, b, undetected in trace(plan.problem, failures.frames):
        pattern = np.array(entries, np.int32)
        key = orbit_keys(orbits, pattern[None])[0]
        listed = key in plan.listed.get((len(pattern), b), ())
        stuck = classify(code, pattern >> VALUE_BITS, b)
        witnesses.append(Witness(stuck, entries, int(key), listed, undetected))
    kept = failures.frames[rng.permutation(WITNESSES)[:frames]]
    return Repeat(drawn.total, unreached, decoded, witnesses, kept)
