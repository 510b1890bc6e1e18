"""Layered decoding of a long binary QC code, with one frame across the lanes.

With a frame in each lane, a long code's messages leave the cache, and a short batch leaves lanes
idle. Here the lanes hold the rows of one block row, which share no column and so may run at once.
The arithmetic is that of `llrs`, and so is every outcome.

A block column's beliefs are a *ring*: z items, and then the first vector again, so that a vector
may be loaded from any item. A circulant loads them rotated, to line up with its rows, and stores
them as they then lie, in another ring. A pass begins and ends in the block column's *home* ring,
where they are in order. Between these, two more rings take turns.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mdcodes.codes.code import Code
from mdcodes.common import Array, Bits
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.kernels.flight import LISTED_AT_ONCE, Flight, find_syndrome
from mdcodes.decoding.kernels.llrs import (
    Rows,
    as_read,
    decided,
    make_rows,
    number_type,
    soft_value,
    start_pass,
    sweep_layers,
)
from mdcodes.decoding.outcomes import MAX_CLASSIFIED
from mdcodes.runtime.jit import inlined, kernel
from mdcodes.runtime.simd import (
    aligned,
    below,
    lane_count,
    load_from,
    lowest_bit,
    ones,
    scalars,
    select,
    sign_product,
    spread,
    store_flags,
    store_from,
    vectors,
)

LEAST_EDGES = 100_000  # below this, a frame in each lane stays in the cache and is as fast
LEAST_FILL = 0.6  # of the rings, by their z items
SPARSE = 200  # an edge costs this many times as much by columns as by circulants


class Circulants(NamedTuple):
    """The circulants are in the order of the rows."""

    rows: Rows  # of a code whose nodes are vectors; the home rings come first
    z: int
    lanes: int
    span: int  # the vectors that hold z items; a ring has one more
    start: Array  # of each block row, among the circulants
    rings: Array  # for each circulant, the first vector of the ring that it stores into
    signs: Array  # [vector, circulant]: the item of a second ring that lines up with its rows
    ways_home: Array  # [block column, vector]: the item that it is loaded from at the end
    ones: Array  # [block column, vector]: the mask of the lanes whose decision is 1


def _first_entries(code: Code) -> tuple[Array, Array, Array]:
    """The block row, the block column and the power of each circulant, in the order of the rows."""
    z = code.structure.z
    first = np.flatnonzero(code.rows % z == 0)
    first = first[np.argsort(code.rows[first], kind="stable")]
    return code.rows[first] // z, *np.divmod(code.columns[first], z)


def suits_circulants(code: Code, decoder: Decoder) -> bool:
    """The rows of a block row share columns if a block is a sum of circulants."""
    z, lanes = code.structure.z, lane_count(number_type(code, decoder))
    fill = z / (lanes * (math.ceil(z / lanes) + 1))
    if decoder.schedule != "layered" or code.edges < LEAST_EDGES or fill < LEAST_FILL:
        return False
    block_rows, blocks, _ = _first_entries(code)
    return bool((np.diff(block_rows) | np.diff(blocks)).all())


def make_circulants(code: Code, decoder: Decoder, soft: bool) -> Circulants:
    z, dtype = code.structure.z, number_type(code, decoder)
    m, n, lanes = code.m // z, code.n // z, lane_count(dtype)
    span = math.ceil(z / lanes)
    (block_rows, blocks, powers), vector = _first_entries(code), np.arange(span)
    start = np.searchsorted(block_rows, np.arange(m + 1))
    # The ring that holds each block column, and the power by which it is rotated there.
    ring, rotation = np.arange(n), np.zeros(n, int)

    def loads(own: Array, power: Array | int) -> Array:
        items = ((power - rotation[own])[:, None] + vector * lanes) % z
        return np.asarray(ring[own, None] * (span + 1) * lanes + items)

    sources, stores, rings = [], [], []
    for first, end in pairwise(start):
        own = blocks[first:end]
        sources.append(loads(own, powers[first:end]).T)
        ring[own], rotation[own] = own + np.where(ring[own] == own + n, 2 * n, n), powers[first:end]
        rings.append(ring[own] * (span + 1))
        stores.append(vector[:, None] + rings[-1])
    rows = (block_rows[:, None] * span + vector).ravel()
    columns = (blocks[:, None] * (span + 1) + vector).ravel()
    of_vectors = Code(m * span, n * (span + 1), rows, columns, np.ones(len(rows), np.uint8))
    in_rings = make_rows(of_vectors, decoder, soft)._replace(
        variables=np.concatenate(stores, axis=None).astype(np.uint32),
        sources=np.concatenate(sources, axis=None).astype(np.uint32),
        beliefs=aligned(3 * of_vectors.n, 0, dtype),
    )
    signs = (n + blocks) * (span + 1) * lanes + (powers + vector[:, None] * lanes) % z
    return Circulants(
        *(in_rings, z, lanes, span, start),
        rings=np.concatenate(rings),
        signs=signs.astype(np.uint32),
        ways_home=loads(np.arange(n), 0),
        ones=np.zeros((n, span), np.int64),
    )


@kernel
def load_frame(state: Circulants, lanes: int, frames: Array, row: int) -> None:
    rows, z = state.rows, state.z
    for block in range(len(state.ones)):
        home = block * (state.span + 1)
        llrs, reads = frames[row, block * z : (block + 1) * z], rows.reads[home * state.lanes :]
        for at in range(len(llrs)):
            reads[at] = as_read(rows.rule, llrs[at])
        blank = rows.blank[home * state.lanes :]
        for at in range(len(llrs) if len(blank) else 0):
            blank[at] = llrs[at] == 0


@inlined
def copy_frame(state: Circulants, lane: int, soft: Array, undecided: Array) -> None:
    rows, z = state.rows, state.z
    for block in range(len(state.ones)):
        home, column = block * (state.span + 1) * state.lanes, block * z
        beliefs, reads, blank = rows.beliefs[home:], rows.reads[home:], rows.blank[home:]
        llrs, ties = scalars(soft[column:]), undecided[column:]
        for at in range(z):
            llrs[at], ties[at] = soft_value(rows, beliefs[at], reads[at], blank[at])


@kernel
def circulants_pass(state: Circulants, flight: Flight, bits: Bits, fresh: int) -> None:
    rows, span, in_all_lanes = state.rows, state.span, -1 if fresh else 0
    start_pass(rows, len(state.ones) * (span + 1), in_all_lanes)
    for block in range(len(state.ones)):
        _close(state, block * (span + 1))
    for block_row in range(len(state.start) - 1):
        sweep_layers(rows, block_row * span, (block_row + 1) * span, in_all_lanes)
        for ring in state.rings[state.start[block_row] : state.start[block_row + 1]]:
            _close(state, ring)
    _decide_at_home(state, flight)


@inlined
def _close(state: Circulants, ring: int) -> None:
    beliefs = vectors(state.rows.beliefs)
    store_from(beliefs, ring * state.lanes + state.z, beliefs[ring])


@inlined
def _in_last(state: Circulants) -> int:
    """The mask of the lanes of a ring's last vector that hold one of its z items."""
    return ~(-2 << (state.z - 1) % state.lanes)


@inlined
def _decide_at_home(state: Circulants, flight: Flight) -> None:
    """A block's last vector writes past its end: into the next block, or the room after all."""
    beliefs, decisions = vectors(state.rows.beliefs), scalars(flight.decisions)
    for block in range(len(state.ones)):
        for vector in range(state.span):
            home = block * (state.span + 1) + vector
            beliefs[home] = belief = load_from(beliefs, state.ways_home[block, vector])
            state.ones[block, vector] = own = decided(state.rows, home)
            store_flags(decisions, block * state.z + vector * state.lanes, own, belief)
        state.ones[block, state.span - 1] &= _in_last(state)


@inlined
def list_ones(state: Circulants, flight: Flight, bits: Bits, watched: int, in_full: bool) -> int:
    """Or else just enough of them to show that they are many.

    Most vectors have a few ones, so some places are written before it is known how many.
    """
    count, listed = 0, scalars(flight.non_zero)
    for block in range(len(state.ones)):
        for vector in range(state.span):
            rest, first = state.ones[block, vector], block * state.z + vector * state.lanes
            at, count = count, count + ones(rest)
            while rest:
                for _ in range(LISTED_AT_ONCE):
                    listed[at], rest, at = first + lowest_bit(rest), rest & rest - 1, at + 1
        if not in_full and count > max(len(flight.decisions) // SPARSE, MAX_CLASSIFIED):
            break
    return count


@inlined
def syndrome_by_circulants(state: Circulants, flight: Flight, bits: Bits, non_zero: Array) -> int:
    """Between two passes the second rings are free, and hold the decisions as signs."""
    if SPARSE * len(non_zero) < len(flight.decisions):
        return find_syndrome(flight, bits, non_zero)
    rings, blocks, failing = vectors(state.rows.beliefs), len(state.ones), 0
    zero, minus = spread(rings, 0), spread(rings, -1)
    for block in range(blocks):
        ring = (blocks + block) * (state.span + 1)
        for vector in range(state.span):
            rings[ring + vector] = select(state.ones[block, vector], minus, zero)
        _close(state, ring)
    for block_row in range(len(state.start) - 1):
        for vector in range(state.span):
            signs = zero
            for item in state.signs[vector, state.start[block_row] : state.start[block_row + 1]]:
                signs = sign_product(signs, load_from(rings, item))
            odd = below(signs, zero) & (_in_last(state) if vector == state.span - 1 else -1)
            row = block_row * state.z + vector * state.lanes
            store_flags(scalars(flight.syndrome), row, odd, signs)
            failing |= odd != 0
    return failing
