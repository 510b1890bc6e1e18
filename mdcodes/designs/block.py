"""`block_code` makes a QC block code from its sizes: the mask, the powers, and what to avoid."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mdcodes.arguments import argument
from mdcodes.census.absorbing import UASClass, check_class
from mdcodes.census.counting import count
from mdcodes.census.cycles import count_cycles
from mdcodes.codes.circulants import with_random_weights
from mdcodes.codes.code import MAX_SIDE, Code, check_size
from mdcodes.codes.construction import MAX_BLOCK_SIDE, dual_diagonal_code, random_block_code
from mdcodes.codes.field import Field
from mdcodes.codes.girth import girth as girth_of
from mdcodes.common import EFFORTS, Progress, generator, no_progress, real, worker_count
from mdcodes.designs.annealer.paths import LONGEST
from mdcodes.designs.avoiding import without_sets
from mdcodes.designs.kept import Kept
from mdcodes.designs.many_cycles import with_new_mask
from mdcodes.designs.minimise import fewest_cycles
from mdcodes.designs.objective.goal import Goal
from mdcodes.designs.objective.targets import check_lengths
from mdcodes.designs.problem import POWERS, Draft, Problem
from mdcodes.designs.tuning import DESIGN_TUNING, DesignTuning
from mdtheory.errors import InputError, whole

FREE, MAX_GIRTH = frozenset([POWERS]), 16


def block_code(
    gamma: int | Sequence[int],
    rows: int,
    kappa: int,
    z: int,
    *,
    girth: int | None = None,
    cycles: int | None = None,
    avoid: Iterable[UASClass] = (),
    dual_diagonal: bool = False,
    choose_mask: bool = False,
    q: int = 2,
    seed: int = 0,
    effort: float = 1,
    workers: int | None = None,
    progress: Progress = no_progress,
    _tuning: DesignTuning = DESIGN_TUNING,
) -> Code:
    """A block code of `rows` × κ circulants, with even row weights and at least this `girth`.

    `gamma` is the weight of every block column, or a list of one for each. With a `dual_diagonal`,
    the last `rows` block columns are the parity part of IEEE 802.11n, and `gamma` is of the others.
    The code has few `cycles` of the given length. The girth is by default that length, or else 6.
    For each pair (a, b) to `avoid`, no leafless set with at most a nodes and b degree-1 checks is
    left. With `choose_mask`, the circulants may also change their block rows, for fewer cycles.

    >>> from mdcodes import count, count_cycles
    >>> code = block_code(3, 3, 5, 41, girth=8, avoid=[(7, 3)], effort=0.05)
    >>> count_cycles(code, 6), count(code, 7, 3, leafless=True).counts
    ({4: 0, 6: 0}, {})
    """
    weights = _weights(gamma, rows, kappa, dual_diagonal)
    whole("the circulant size z", z, 1, MAX_SIDE)
    check_size(rows * z, kappa * z, sum(weights) * z)
    (least, length), classes = lengths_of(girth, cycles), _classes(avoid)
    effort, workers = real("the effort", effort, *EFFORTS), worker_count(workers)
    q, rng = Field(q).q, generator(seed)
    if choose_mask and (length or least - 2) > LONGEST:
        raise InputError(f"a mask can be chosen against cycles of up to {LONGEST} only")
    if dual_diagonal:
        code = dual_diagonal_code(weights, rows, z, rng)
        _check_parity_part(code, least, classes, workers)
    else:
        code = random_block_code(weights, rows, z, rng, progress)
    if not (dual_diagonal or choose_mask or classes or length or least > 6):
        return with_random_weights(code, q, seed)

    whole("the circulant size z", z, 2, MAX_SIDE)
    kept = Kept.of(code, (), range(len(weights), kappa))
    problem = Problem(code, 1, 0, 0, seed, effort, workers, progress, tuning=_tuning, kept=kept)
    forbidden = dict.fromkeys(range(4, least, 2), 0)
    if choose_mask:
        goal = Goal(cycles={length or min(least, LONGEST): 1.0}, most=forbidden)
        problem = replace(problem, od=with_new_mask(Draft.of(problem, FREE), goal, rng))
    draft = Draft.of(problem, FREE)
    if length and not choose_mask:
        draft = fewest_cycles(draft, Goal(cycles={length: 1.0}, most=forbidden), rng).best.draft
    if (girth_of(draft.code) or least) < least:
        forbidden.pop(least - 2)
        goal = Goal(cycles={least - 2: 1.0}, most=forbidden)
        draft = fewest_cycles(draft, goal, rng).best.draft
    for shorter, left in count_cycles(draft.code, least - 2, workers=workers).items():
        if left:
            raise InputError(
                f"no code without {shorter}-cycles was found ({left} remain): raise the circulant"
                " size or the effort, or lower the girth"
            )
    code = without_sets(draft, classes, least, rng) if classes else draft.code
    return with_random_weights(code, q, seed)


def _check_parity_part(code: Code, girth: int, classes: list[UASClass], workers: int) -> None:
    """No choice of the other columns removes what lies within it."""
    own = code.columns >= code.n - code.m
    entries = code.rows[own], code.columns[own] - (code.n - code.m), code.values[own]
    part = Code(code.m, code.m, *entries, structure=code.structure)
    if (shortest := girth_of(part) or girth) < girth:
        raise InputError(f"the dual diagonal itself has {shortest}-cycles: lower the girth")
    found = count(part, classes=classes, leafless=True, workers=workers).counts if classes else {}
    for each in (each for each, instances in found.items() if instances):
        raise InputError(f"the dual diagonal itself has {each} sets, so they cannot be avoided")


def lengths_of(girth: int | None, cycles: int | None) -> tuple[int, int | None]:
    """The least girth, and the length of the cycles to minimise."""
    (length,) = [None] if cycles is None else check_lengths(cycles)
    least = max(length or 6, 6) if girth is None else whole("the girth", girth, 6, MAX_GIRTH)
    if least % 2:
        raise InputError(f"the girth of a Tanner graph is even, and not {least}")
    if length and length < least:
        raise InputError(f"{argument('cycles')} must be at least the girth, which is {least}")
    return least, length


def _weights(gamma: int | Sequence[int], rows: int, kappa: int, dual_diagonal: bool) -> list[int]:
    whole("rows", rows, 3 if dual_diagonal else 2, MAX_BLOCK_SIDE)
    whole("kappa", kappa, rows + 1 if dual_diagonal else 2, MAX_BLOCK_SIDE)
    columns = kappa - rows * bool(dual_diagonal)
    given = (
        [*gamma]
        if isinstance(gamma, Iterable) and not isinstance(gamma, str)
        else [gamma] * columns
    )
    if len(given) != columns:
        beside = " beside the dual diagonal" * bool(dual_diagonal)
        raise InputError(f"there are {len(given)} column weights for {columns} columns{beside}")
    return [whole("gamma", each, 2, rows) for each in given]


def _classes(avoid: Iterable[UASClass]) -> list[UASClass]:
    try:
        corners = [check_class(*each) for each in avoid]
    except TypeError:
        raise InputError("what to avoid is a list of pairs (a, b)") from None
    return sorted({(a, b) for A, B in corners for a in range(2, A + 1) for b in range(B + 1)})
