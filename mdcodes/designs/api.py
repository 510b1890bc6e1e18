"""`design` makes an MD code by one of the methods, and `sc_code` an SC code from its sizes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from mdcodes.arguments import argument
from mdcodes.census.absorbing import UASClass, check_class
from mdcodes.census.counting import OneStructure
from mdcodes.channels.base import Channel
from mdcodes.channels.flash.channel import FlashChannel
from mdcodes.channels.offsets import CopyOffsets
from mdcodes.channels.symmetric import AWGN
from mdcodes.codes.algebra import user_bits
from mdcodes.codes.blueprint import Blueprint
from mdcodes.codes.circulants import movable
from mdcodes.codes.code import MAX_ENTRIES, Code, Structure
from mdcodes.codes.construction import check_sc_sizes, oo_cpo_code
from mdcodes.codes.field import Field
from mdcodes.codes.md import check_copies
from mdcodes.common import EFFORTS, MAX_SEED, Progress, generator, no_progress, real, worker_count
from mdcodes.decoding.decoder import AnyDecoder, BatchDecoder, chosen
from mdcodes.designs.block import lengths_of
from mdcodes.designs.chance import random_rivals
from mdcodes.designs.kept import Kept
from mdcodes.designs.many_cycles import can_count_paths
from mdcodes.designs.methods import METHODS
from mdcodes.designs.minimise import fewest_cycles
from mdcodes.designs.objective.at_a_point import point_in_floor
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.targets import Request, check_lengths, listed, named_targets
from mdcodes.designs.objective.unequal_copies import UnequalCopies
from mdcodes.designs.problem import PARTITION, POWERS, RELOCATIONS, Draft, Problem, check_free
from mdcodes.designs.report import Design, recount
from mdcodes.designs.sweep import floors_by_cap
from mdcodes.designs.tuning import DESIGN_TUNING, DesignTuning
from mdcodes.floors.operating_point import RATES, fer_of_uber
from mdtheory.errors import InputError, whole
from mdtheory.laws import Chance, RelocationLaw

MAX_CAPS = 50


def design(
    od: Code,
    M: int = 3,
    targets: Iterable[UASClass | OneStructure] | UASClass | OneStructure | None = None,
    *,
    structure: OneStructure | None = None,
    leafless: bool = False,
    cycles: int | Iterable[int] = (),
    channel: Channel | None = None,
    decoder: AnyDecoder | BatchDecoder | None = None,
    erased_copy: int | None = None,
    vary: str | None = None,
    free: Iterable[str] | str = RELOCATIONS,
    method: str = "best",
    seed: int = 0,
    effort: float = 1,
    entries: bool = False,
    max_relocations: int | None = None,
    depth: int | None = None,
    density: Chance | None = None,
    law: Iterable[Chance] | RelocationLaw | None = None,
    keep_weights: bool = False,
    profile: Mapping[UASClass, int] | None = None,
    keep_rows: Iterable[int] = (),
    keep_columns: Iterable[int] = (),
    target_fer: float | None = None,
    target_user_uber: float | None = None,
    sweep: Iterable[int] = (),
    workers: int | None = None,
    progress: Progress = no_progress,
    _tuning: DesignTuning = DESIGN_TUNING,
) -> Design:
    """Couple M copies of `od` so that few instances of the `targets` remain.

    A target is a class (a, d1), or one structure: a set, its name or an `ErrorPattern`.
    So is `structure`. One target needs no list.
    With `leafless`, a class holds all its leafless sets, and not only the absorbing ones.
    The `cycles` of each given length are targets too, and no shorter one is added.
    With a `channel`, the targets are what fails there under the `decoder`. Given a
    `target_fer` or a `target_user_uber`, the design moves that point to where a random relocation
    has this rate, or further into its floor. `sweep` lists other caps to give the floor for.
    Without any of these the classes come from the code's census, and from `profile`, which counts
    decoding failures by class. A profile adds those classes to any `cycles`.

    If the channel has `CopyOffsets`, or there is an `erased_copy`, the design also seeks the best
    `threshold`. That is the worst copy's by default, and with vary="point" the channel's.

    What is `free` to change is among "relocations", "powers" and "partition". Whole circulants move
    unless `entries` is set; at most `max_relocations` of them, and only to X_1 … X_depth.
    Nothing changes in the block rows `keep_rows` and the block columns `keep_columns`.
    The method "random" moves each with the chance `density`, or to X_k with the chance ``law[k]``.
    The seed and the effort fix the result.

    >>> from mdcodes import array_code
    >>> result = design(array_code(3, 7), M=3, targets=[(4, 2)], method="paper")
    >>> result.before, result.after
    ({(4, 2): 1323}, {(4, 2): 0})
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    free, lengths = check_free(free), check_lengths(cycles)
    if RELOCATIONS in free or M != 1:
        check_copies(od, M)
    cap = MAX_ENTRIES if max_relocations is None else max_relocations
    given = listed(targets)
    named = named_targets(od, given if structure is None else [*given, structure], leafless)
    failures = Counter({check_class(*key): frames for key, frames in (profile or {}).items()})
    request = Request(
        named.classes, lengths, failures, channel, chosen(decoder, None), keep_weights
    )
    request = _with_unequal_copies(request, vary, erased_copy, RELOCATIONS in free)
    _check_request(request, method, free)
    if entries and free != {RELOCATIONS}:
        raise InputError("powers and the partition belong to circulants, not to entries")
    if (density is not None or law is not None) and method != "random":
        raise InputError("a density or a law goes with the method 'random'")
    if decoder is not None and channel is None:
        raise InputError("a decoder goes with a channel point to design for")
    problem = Problem(
        replace(od, structure=Structure()) if entries else movable(od),
        int(M),
        depth=whole("the depth", M - 1 if depth is None else depth, min(1, M - 1), M - 1),
        max_relocations=whole(argument("max_relocations"), cap, 0, MAX_ENTRIES),
        seed=whole("seed", seed, 0, MAX_SEED),
        effort=real("the effort", effort, *EFFORTS),
        workers=worker_count(workers),
        progress=progress,
        structures=named.structures,
        leafless=named.leafless,
        tuning=_tuning,
        density=density,
        law=None if law is None else RelocationLaw.of(M, density, law),
        kept=Kept.of(movable(od), keep_rows, keep_columns),
    )
    caps = [whole("a cap of the sweep", each, 0, MAX_ENTRIES) for each in sweep]
    whole("the number of caps in a sweep", len(caps), 0, MAX_CAPS)
    fer = _target_fer(problem, target_fer, target_user_uber)
    if (caps or fer) and (request.channel is None or RELOCATIONS not in free):
        raise InputError("a target rate or a sweep needs a channel, and free relocations")
    if method == "random":  # refuse a bad law before any work
        problem.random_relocation(generator(0))
    draft = Draft.of(problem, free)
    # Refuse too many cycles before any are counted.
    if lengths and not can_count_paths(draft, lengths):
        draft.walks(dict.fromkeys(lengths, 1), ())
    if fer and request.channel:
        point = point_in_floor(random_rivals(draft, 1)[0], request.channel, request.decoder, fer)
        request = request._replace(channel=point)
    solution = METHODS[method].solve(draft, request)
    explain = bool(named.classes) or METHODS[method].removes_sets
    result = recount(draft, solution, method, explain=explain)
    steps = floors_by_cap(draft, request, request.channel, caps) if request.channel else []
    return replace(result, channel=request.channel, sweep=tuple(steps))


def _target_fer(problem: Problem, fer: float | None, user_uber: float | None) -> float | None:
    if user_uber is None:
        return None if fer is None else real(argument("target_fer"), fer, *RATES)
    if fer is not None:
        raise InputError(f"give either {argument('target_fer')} or {argument('target_user_uber')}")
    bits = max(problem.M * user_bits(problem.od), 1)
    return fer_of_uber(argument("target_user_uber"), user_uber, bits)


def _with_unequal_copies(
    request: Request, vary: str | None, erased_copy: int | None, relocates: bool
) -> Request:
    """Flash or AWGN with offsets and nothing more is also a point, at which rates are measured."""
    channel, is_asked = request.channel, vary is not None or erased_copy is not None
    if is_asked and (channel is None or not relocates):
        raise InputError("a design for the threshold needs a channel, and free relocations")
    if channel is None or isinstance(channel, Iterable) or not relocates:
        return request
    if not (unequal := UnequalCopies.of(channel, vary, erased_copy, request.decoder)):
        return request
    is_point = isinstance(channel, CopyOffsets) and isinstance(channel.channel, FlashChannel | AWGN)
    is_point &= not (is_asked or request.classes or request.lengths or request.failures)
    return request._replace(channel=channel if is_point else None, unequal=unequal)


def _check_request(request: Request, name: str, free: frozenset[str]) -> None:
    method = METHODS[name]
    able = " or ".join(repr(other) for other, each in METHODS.items() if each.redesigns)
    if free != {RELOCATIONS} and not method.redesigns:
        raise InputError(f"only the method {able} can change more than relocations")
    if request.lengths and method.removes_sets:
        raise InputError(f"the method {name!r} cannot aim at cycles")
    if request.unequal and not method.redesigns:
        raise InputError(f"only the method {able} can design for unequal copies")
    if request.channel is None:
        return
    if not method.redesigns:
        raise InputError(f"only the method {able} can design for a channel point")
    if request.classes or request.lengths or request.failures:
        raise InputError("give either targets or a channel point")
    if isinstance(request.channel, Iterable):
        raise InputError("a design takes one channel point")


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
    girth: int | None = None,
    effort: float = 1,
    workers: int | None = None,
    progress: Progress = no_progress,
    _tuning: DesignTuning = DESIGN_TUNING,
) -> Code:
    """A spatially-coupled code of L replicas of a γ × κ block of z × z circulants.

    By default it is made by OO-CPO. With `cycles`, the partition and the powers are chosen
    together, for the fewest cycles of that length and none shorter, or none below the `girth`.
    `effort` scales that search.

    >>> from mdcodes import count_cycles, sc_code
    >>> count_cycles(sc_code(3, 7, 11, 1, 5, cycles=6, effort=0.01), 6)
    {4: 0, 6: 0}
    """
    if cycles is None:
        if girth is not None:
            raise InputError(f"for an SC code, {argument('girth')} goes with {argument('cycles')}")
        return oo_cpo_code(gamma, kappa, z, memory, L, q=q, seed=seed, progress=progress)
    check_sc_sizes(gamma, kappa, z, memory, L)
    (length,), rng, q = check_lengths(cycles), generator(seed), Field(q).q
    least = length if girth is None else lengths_of(girth, length)[0]
    i, j = np.indices((gamma, kappa))
    first = Blueprint((i + j) % (memory + 1), i * j % z, z=z, L=L, memory=memory)
    effort, workers = real("the effort", effort, *EFFORTS), worker_count(workers)
    problem = Problem(first.code(), 1, 0, 0, seed, effort, workers, progress, tuning=_tuning)
    draft = Draft(problem, problem.no_relocation(), frozenset([PARTITION, POWERS]), first)
    goal = Goal(cycles={length: 1.0}, most=dict.fromkeys(range(4, least, 2), 0))
    best = fewest_cycles(draft, goal, rng).best
    for shorter in (each for each in goal.most if best.cycles[each]):
        raise InputError(
            f"no code without {shorter}-cycles was found ({best.cycles[shorter]} remain):"
            f" raise the circulant size, the memory or the effort, or minimise cycles of {shorter}"
        )
    assert best.draft.blueprint is not None
    return best.draft.blueprint.code(q=q, seed=seed)
