"""The kernels that draw and weigh frames, each given as a row of outcomes, and read failures."""

from typing import NamedTuple

import numpy as np

from mdcodes.census.beam_kernels import Grower, toggle
from mdcodes.census.error_patterns import VALUE_BITS, VALUE_MASK
from mdcodes.common import Array
from mdcodes.decoding.outcomes import MAX_CLASSIFIED, MAX_CLASSIFIED_B
from mdcodes.runtime.jit import compiled, inlined, kernel
from mdcodes.runtime.simd import LANES, at_least, scalars, select, smaller, splat, vectors

NO_PATTERN = -1
CELLS_IN_CACHE = 64
# A pattern is tilted to these powers: the 4th to 7th of an eighth root. 1/2 is best for a codeword.
POWERS = np.arange(4, 8) / 8
# The seventh power of a root between these stays within float32.
LEAST_ROOT, LARGEST_ROOT = 2.0**-17, 2.0**16


class Tilts(NamedTuple):
    """Each table has a row for each part. The levels come first, then each power and error."""

    cut: Array
    alias: Array
    energy: Array  # [outcome]
    taus: Array
    log_norms: Array  # [level]: of a whole frame
    roots: Array  # [outcome, error − 1]: the eighth root of the likelihood ratio
    norms: Array  # [power, part, error − 1]: of one cell


class PatternTable(NamedTuple):
    """Pattern k has ``errors[start[k] : start[k + 1]]``. The patterns are in order of class."""

    errors: Array
    start: Array
    class_start: Array


@compiled
def redraw(
    part_start: Array,
    tilts: Tilts,
    table: PatternTable,
    frames: Array,
    origins: Array,
    shares: Array,
    rng: np.random.Generator,
) -> None:
    """Draw some cells of each frame anew, from the law that its origin names.

    An origin is a pattern and a power, or `NO_PATTERN` and a level. The two shares are those of
    the other cells and of the pattern's cells. This move is reversible under that law.
    """
    parts, size = len(part_start) - 1, tilts.cut.shape[1]
    errors_per_cell = tilts.roots.shape[1]
    for at in range(len(frames)):
        frame, pattern, tilt = frames[at], origins[at, 0], origins[at, 1]
        own = table.errors[:0]
        if pattern != NO_PATTERN:
            own = table.errors[table.start[pattern] : table.start[pattern + 1]]
        before = frame[own // errors_per_cell]
        for part in range(parts):
            row = part + (tilt * parts if pattern == NO_PATTERN else 0)
            some = frame[part_start[part] : part_start[part + 1]]
            _redraw_part(some, tilts.cut[row], tilts.alias[row], part * size, shares[at, 0], rng)
        for i in range(len(own)):
            cell, error = divmod(np.int64(own[i]), errors_per_cell)
            frame[cell] = before[i]
            if rng.random() < shares[at, 1]:
                part = np.searchsorted(part_start, cell, side="right") - 1
                row = (len(tilts.taus) + tilt * errors_per_cell + error) * parts + part
                frame[cell] = part * size + outcome(tilts.cut[row], tilts.alias[row], rng.random())


@inlined
def _redraw_part(
    cells: Array, cut: Array, alias: Array, first: int, share: float, rng: np.random.Generator
) -> None:
    if share == 1:
        for cell in range(len(cells)):
            cells[cell] = first + outcome(cut, alias, rng.random())
        return
    for _ in range(int(share * len(cells) + rng.random())):
        drawn = np.uint32(rng.random() * len(cells))
        cells[drawn] = first + outcome(cut, alias, rng.random())


@kernel
def weigh(
    tilts: Tilts, table: PatternTable, frames: Array, room: Array, energies: Array, sums: Array
) -> None:
    """Give each frame's energy, and the sum of its likelihood ratios for each class and power.

    `sums` is indexed by block of frames, class, power and lane.
    """
    roots, totals, width = vectors(room), vectors(sums), tilts.roots.shape[1]
    classes = len(table.class_start) - 1
    for first in range(0, len(frames), LANES):
        lanes = min(LANES, len(frames) - first)
        # A constant width gives each kind of cell a loop of its own.
        if width == 1:
            _look_up_roots(tilts, frames[first : first + lanes], 1, room, energies[first:])
        elif width == 3:
            _look_up_roots(tilts, frames[first : first + lanes], 3, room, energies[first:])
        else:
            _look_up_roots(tilts, frames[first : first + lanes], width, room, energies[first:])
        for each in range(classes):
            fourth = fifth = sixth = seventh = splat(0)
            for pattern in range(table.class_start[each], table.class_start[each + 1]):
                root = splat(1)
                for at in range(table.start[pattern], table.start[pattern + 1]):
                    root = root * roots[table.errors[at]]
                counts = at_least(root, splat(LEAST_ROOT))
                root = select(counts, smaller(root, splat(LARGEST_ROOT)), splat(0))
                square = root * root
                power = square * square
                fourth, fifth = fourth + power, fifth + power * root
                sixth, seventh = sixth + power * square, seventh + power * square * root
            at = (first // LANES * classes + each) * 4
            totals[at], totals[at + 1] = fourth, fifth
            totals[at + 2], totals[at + 3] = sixth, seventh


@inlined
def _look_up_roots(tilts: Tilts, frames: Array, width: int, room: Array, energies: Array) -> None:
    """Each frame goes into its lane, for as many cells at once as stay in the first cache."""
    roots, cells = scalars(tilts.roots), frames.shape[1]
    for first in range(0, cells, CELLS_IN_CACHE):
        for lane in range(len(frames)):
            energy = energies[lane]
            for cell in range(np.uint64(first), np.uint64(min(first + CELLS_IN_CACHE, cells))):
                held = frames[lane, cell]
                energy += tilts.energy[held]
                for error in range(width):
                    place = (np.int64(cell) * width + error) * LANES + lane
                    room[np.uint64(place)] = roots[held * width + error]
            energies[lane] = energy


@kernel
def own_terms(
    tilts: Tilts, table: PatternTable, frames: Array, origins: Array, terms: Array
) -> None:
    """For each frame, the root of the pattern that is its origin, or else its energy."""
    width = tilts.roots.shape[1]
    for at in range(len(frames)):
        pattern, root, energy = origins[at, 0], 1.0, 0.0
        if pattern == NO_PATTERN:
            for held in frames[at]:
                energy += tilts.energy[held]
            terms[at] = energy
        else:
            for error in table.errors[table.start[pattern] : table.start[pattern + 1]]:
                root *= tilts.roots[frames[at, error // width], error % width]
            terms[at] = min(root, LARGEST_ROOT)


@compiled
def pick_pattern(
    roots: Array, table: PatternTable, frame: Array, each: int, power: int, uniform: float
) -> int:
    """A pattern of one class, by its share of the sum that `weigh` gives."""
    first, end = table.class_start[each], table.class_start[each + 1]
    own, running, total = roots[frame].ravel(), np.empty(end - first), 0.0
    for pattern in range(first, end):
        root = 1.0
        for at in range(table.start[pattern], table.start[pattern + 1]):
            root *= own[table.errors[at]]
        root = min(root, LARGEST_ROOT) if root >= LEAST_ROOT else 0
        term = root * root * root * root
        for _ in range(power):
            term *= root
        running[pattern - first] = total = total + term
    return int(first + np.searchsorted(running, uniform * total))


@compiled
def alias_tables(rows: Array) -> tuple[Array, Array]:
    """For drawing from each row of chances in one step (Walker, 1977; Vose, 1991).

    Slot k gives the outcome ``alias[2k]`` below ``cut[k]``, and ``alias[2k + 1]`` from there on.
    """
    size = rows.shape[1]
    cuts, aliases = rows * size, np.zeros((len(rows), 2 * size), np.uint32)
    for row in range(len(rows)):
        aliases[row] = np.arange(2 * size) // 2
        cut, alias = cuts[row], aliases[row, 1::2]
        short, tall = list(np.flatnonzero(cut < 1)), list(np.flatnonzero(cut >= 1))
        while short and tall:
            at = short.pop()
            alias[at] = giver = tall[-1]
            cut[giver] -= 1 - cut[at]
            if cut[giver] < 1:
                short.append(tall.pop())
    return cuts, aliases


@inlined
def outcome(cut: Array, alias: Array, uniform: float) -> np.uint32:
    """The choice is an index, since a branch would be mispredicted for every other cell."""
    spot = uniform * len(cut)
    at = np.uint32(spot)
    return np.uint32(alias[np.uint64(2 * at + (spot - at >= cut[at]))])


@compiled
def cell_errors(
    patterns: Array, first_bit: Array, p: int, bits_per_cell: int
) -> tuple[Array, Array]:
    """Each sorted pattern as a list of ``cell·(values − 1) + error − 1``, and their lengths."""
    errors, lengths = np.empty(patterns.size * p, np.uint32), np.zeros(len(patterns), np.int64)
    end, values = 0, 1 << bits_per_cell
    for at in range(len(patterns)):
        last = -1
        for entry in patterns[at]:
            first = first_bit[entry >> VALUE_BITS]
            for bit in range(p if first >= 0 else 0):
                if (entry & VALUE_MASK) >> bit & 1:
                    cell, place = divmod(first + bit, bits_per_cell)
                    if cell != last:
                        errors[end], last = cell * (values - 1), cell
                        errors[end] += (1 << place) - 1
                        lengths[at] += 1
                        end += 1
                    else:
                        errors[end - 1] += 1 << place
    return errors[:end], lengths


@compiled
def closest_pattern(grower: Grower, products: Array, history: Array) -> tuple[Array, int]:
    """The one of least b in a frame's history. A pattern has its entries and then zeros."""
    best, best_b = np.zeros_like(history[0]), MAX_CLASSIFIED_B + 1
    before = best
    for at in range(len(history)):
        for pattern in (history[at], _union(history[at], before)):
            b = _unsatisfied(grower, products, pattern)
            if pattern[0] and b < best_b:
                best, best_b = pattern, b
        before = history[at]
    return best, best_b


@compiled
def _union(now: Array, before: Array) -> Array:
    pattern, a = now.copy(), np.count_nonzero(now)
    for entry in before:
        if a and entry and not ((now > 0) & (now >> VALUE_BITS == entry >> VALUE_BITS)).any():
            if a == MAX_CLASSIFIED:
                return now
            pattern[a] = entry
            a += 1
    return pattern


@compiled
def _unsatisfied(grower: Grower, products: Array, pattern: Array) -> int:
    b, a = 0, np.count_nonzero(pattern)
    for at in range(a):
        b += toggle(grower, products, pattern[at])
    for at in range(a):
        toggle(grower, products, pattern[at])
    return b
