"""The floor against the number of units moved, for designs and for random relocations."""

from collections.abc import Iterable
from dataclasses import replace

from mdcodes.channels.base import Channel
from mdcodes.designs.chance import as_many_at_random
from mdcodes.designs.methods import best
from mdcodes.designs.objective.at_a_point import Meter
from mdcodes.designs.objective.targets import Request
from mdcodes.designs.problem import Draft
from mdcodes.designs.report import Step


def floors_by_cap(
    start: Draft, request: Request, channel: Channel, caps: Iterable[int]
) -> list[Step]:
    """Each design is that without a point, since one for the point takes five estimates more."""
    meter, steps = Meter(start.problem, channel, request.decoder, stream=4), []
    for cap in caps:
        problem = replace(start.problem, max_relocations=cap)
        designed = random = replace(start, problem=problem)
        if cap:
            designed = best.solve(designed, request._replace(channel=None, unequal=None)).draft
        ours = theirs = meter.measure(designed, f"{cap} moved").estimate
        if moved := designed.moved:
            (random,) = as_many_at_random(random, moved, 1)
            theirs = meter.measure(random, f"{moved} at random").estimate
        steps.append(Step(cap, moved, ours, theirs))
    return steps
