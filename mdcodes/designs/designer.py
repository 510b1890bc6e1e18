"""Make an MD code by one of five methods."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from mdcodes.census.absorbing import UASClass, check_class
from mdcodes.channels.base import Channel
from mdcodes.codes.circulants import movable
from mdcodes.codes.code import MAX_ENTRIES, Code, Structure
from mdcodes.codes.md import check_copies
from mdcodes.common import EFFORTS, MAX_SEED, Progress, no_progress, real, worker_count
from mdcodes.decoding.decoder import AnyDecoder, BatchDecoder, chosen
from mdcodes.designs.aiming.rounds import aim
from mdcodes.designs.direct import design_directly
from mdcodes.designs.draft import RELOCATIONS, Draft, check_free
from mdcodes.designs.fewest import solver_module
from mdcodes.designs.guessing import guess
from mdcodes.designs.model import Problem
from mdcodes.designs.recount import recount
from mdcodes.designs.report import Design
from mdcodes.designs.targets import check_lengths, named_targets
from mdtheory.errors import InputError, whole
from mdtheory.trapping_set import TrappingSet

METHODS = ("paper", "cycles", "random", "fewest", "best")


def design(
    od: Code,
    M: int = 3,
    targets: Iterable[UASClass | TrappingSet | str] | None = None,
    *,
    structure: TrappingSet | str | None = None,
    leafless: bool = False,
    cycles: int | Iterable[int] = (),
    channel: Channel | None = None,
    decoder: AnyDecoder | BatchDecoder | None = None,
    free: Iterable[str] | str = RELOCATIONS,
    method: str = "best",
    seed: int = 0,
    effort: float = 1,
    entries: bool = False,
    max_relocations: int | None = None,
    depth: int | None = None,
    keep_weights: bool = False,
    profile: Mapping[UASClass, int] | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Design:
    """Couple M copies of `od` so that few instances of the `targets` remain.

    A target is a class (a, d1), or one structure as a set or by name; so is `structure`.
    With `leafless`, a class holds all its leafless sets, and not only the absorbing ones.
    The `cycles` of each given length are targets too, and no shorter one is added.
    With a `channel`, the targets are what fails there under the `decoder`.
    Without any of these the classes come from the code's census, and from `profile`, which counts
    decoding failures by class.

    What is `free` to change is among "relocations", "powers" and "partition". Whole circulants move
    unless `entries` is set; at most `max_relocations` of them, and only to X_1 … X_depth.
    The seed and the effort fix the result.

    >>> from mdcodes.codes.circulants import array_code
    >>> result = design(array_code(3, 7), M=3, targets=[(4, 2)], method="paper")
    >>> result.before, result.after
    ({(4, 2): 1323}, {(4, 2): 0})
    """
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if method == "fewest":
        solver_module()
    free, lengths = check_free(free), check_lengths(cycles)
    if RELOCATIONS in free or M != 1:
        check_copies(od, M)
    cap = MAX_ENTRIES if max_relocations is None else max_relocations
    given = [targets] if isinstance(targets, TrappingSet | str) else [*(targets or ())]
    named = named_targets(od, given if structure is None else [*given, structure], leafless)
    wider, aimed = free != {RELOCATIONS}, channel is not None
    for refused, cause in (
        (method != "best" and wider, "only the method 'best' can change more than relocations"),
        (method != "best" and aimed, "only the method 'best' can design for a channel point"),
        (method in ("paper", "fewest") and lengths, f"the method {method!r} cannot aim at cycles"),
        (entries and wider, "powers and the partition belong to circulants, not to entries"),
        (aimed and (named.classes or lengths or profile), "give either targets or a channel point"),
        (aimed and isinstance(channel, Iterable), "a design takes one channel point"),
        (decoder is not None and not aimed, "a decoder goes with a channel point to design for"),
    ):
        if refused:
            raise InputError(cause)
    problem = Problem(
        replace(od, structure=Structure()) if entries else movable(od),
        int(M),
        depth=whole("the depth", M - 1 if depth is None else depth, min(1, M - 1), M - 1),
        max_relocations=whole("max_relocations", cap, 0, MAX_ENTRIES),
        seed=whole("seed", seed, 0, MAX_SEED),
        effort=real("the effort", effort, *EFFORTS),
        workers=worker_count(workers),
        progress=progress,
        structures=named.structures,
        leafless=named.leafless,
    )
    failures = Counter({check_class(*key): frames for key, frames in (profile or {}).items()})
    draft = Draft.of(problem, free)
    if lengths:  # refuse too many cycles before any are counted
        draft.walks(dict.fromkeys(lengths, 1), ())
    if channel is not None:
        outcome = aim(draft, channel, chosen(decoder, None), keep_weights)
    elif method == "best":
        outcome = guess(draft, named.classes, lengths, failures, keep_weights)
    else:
        outcome = design_directly(problem, method, named.classes, lengths, failures)
    return recount(draft, outcome, method, named=bool(named.classes))
