"""The loop that keeps the lanes full, and stops each frame on its syndrome, for every kernel."""

from typing import TypeAlias

import numpy as np

from mdcodes.common import Array, Bits
from mdcodes.decoding.kernels.circulants import (
    Circulants,
    circulants_pass,
    copy_frame,
    list_ones,
    load_frame,
    syndrome_by_circulants,
)
from mdcodes.decoding.kernels.costs import Costs, copy_costs, costs_pass, load_costs
from mdcodes.decoding.kernels.flight import (
    IDLE,
    Flight,
    find_syndrome,
    list_non_zero,
    non_zero_lanes,
    unrefuted,
)
from mdcodes.decoding.kernels.likelihoods import (
    Flooding,
    Layered,
    copy_beliefs,
    flooding_pass,
    layered_pass,
    load_priors,
)
from mdcodes.decoding.kernels.llrs import Rows, copy_llrs, load_reads, rows_pass, syndrome_by_rows
from mdcodes.decoding.outcomes import Outcomes, note_errors, note_late
from mdcodes.runtime.jit import by_class, inlined, kernel

State: TypeAlias = Flooding | Layered | Costs | Rows | Circulants


@inlined
def _scan(state: State, flight: Flight, bits: Bits, watched: int, in_full: bool) -> int:
    return list_non_zero(flight, bits, watched)


@inlined
def _by_columns(state: State, flight: Flight, bits: Bits, non_zero: Array) -> int:
    return find_syndrome(flight, bits, non_zero)


_STEPS = {
    Flooding: (load_priors, flooding_pass, _scan, _by_columns, copy_beliefs),
    Layered: (load_priors, layered_pass, _scan, _by_columns, copy_beliefs),
    Costs: (load_costs, costs_pass, _scan, _by_columns, copy_costs),
    Rows: (load_reads, rows_pass, _scan, syndrome_by_rows, copy_llrs),
    Circulants: (load_frame, circulants_pass, list_ones, syndrome_by_circulants, copy_frame),
}
_load, _pass, _list, _syndrome, _soft = (
    by_class(dict(zip(_STEPS, steps, strict=True))) for steps in zip(*_STEPS.values(), strict=True)
)


@kernel
def run_lanes(
    state: State, flight: Flight, bits: Bits, frames: Array, first: int, outcomes: Outcomes
) -> None:
    """Return when a lane waits for more `frames`, or when the last frame of all has ended."""
    started, more = 0, first + len(frames) < len(outcomes.iterations)
    while True:
        new, fresh, busy, row = 0, 0, 0, started
        for lane in range(len(flight.frame)):
            if flight.frame[lane] == IDLE and started < len(frames):
                flight.frame[lane] = first + started
                flight.iterations[lane] = flight.first_iteration
                new, started = new | 1 << lane, started + 1
            if flight.frame[lane] != IDLE:
                fresh |= (flight.iterations[lane] == flight.first_iteration) << lane
                busy += 1
        if new:
            _load(state, new, frames, row)
        if not busy or (more and busy < len(flight.frame)):
            return
        _pass(state, flight, bits, fresh)
        _settle(state, flight, bits, outcomes)


@inlined
def _settle(state: State, flight: Flight, bits: Bits, outcomes: Outcomes) -> None:
    """Count the iteration, and free the lanes whose frames have ended."""
    wrong, late, busy = non_zero_lanes(flight), 0, 0
    for lane in range(len(flight.frame)):
        busy |= (flight.frame[lane] != IDLE) << lane
        late |= (4 * (flight.iterations[lane] + 1) >= flight.max_iterations) << lane
    # Only these lanes need a syndrome: those that are noted, and those that may hold a codeword.
    watched = wrong & busy & late | unrefuted(flight, wrong & busy & ~late)
    failing, non_zero = wrong, flight.non_zero[:0]
    if watched:
        non_zero = flight.non_zero[: _list(state, flight, bits, watched, False)]
        failing &= _syndrome(state, flight, bits, non_zero) | ~watched
    for lane in range(len(flight.frame)):
        frame, spent = flight.frame[lane], flight.iterations[lane] + 1
        if frame == IDLE:
            continue
        flight.iterations[lane] = spent
        converged, last = not failing >> lane & 1, spent >= flight.max_iterations
        if len(outcomes.soft) and (converged or last):
            _soft(state, lane, outcomes.soft[frame], outcomes.undecided[frame])
            ties, undecided = np.uint8(0), outcomes.undecided[frame]
            for column in range(len(undecided)):
                ties = np.uint8(ties | undecided[column])
            converged &= not ties
        if wrong >> lane & 1 and (converged or late >> lane & 1):
            note_late(flight, bits, lane, non_zero, outcomes)
        if converged or last:
            outcomes.iterations[frame], outcomes.converged[frame] = spent, converged
            if wrong >> lane & 1:
                if len(flight.frame) == 1:  # a frame that fills the lanes was listed only in part
                    non_zero = flight.non_zero[: _list(state, flight, bits, watched, True)]
                note_errors(flight, bits, lane, non_zero, outcomes)
            flight.frame[lane] = IDLE
