"""The two things that the paper assumes of Algorithm 1's target."""

from mdcodes.census.absorbing import MAX_D1, UASClass
from mdcodes.census.counting import count
from mdcodes.codes.code import Code
from mdtheory.errors import warn


def check_assumptions(od: Code, M: int, target: UASClass) -> None:
    a, d1 = target
    if a >= 2 * M and (small := count(od, a // M, MAX_D1).counts):
        a_min = min(small)[0]
        warn(
            f"the paper assumes a < M·a_min, but a = {a} and the code has UASs of {a_min} nodes:"
            f" their copies can join into new ({a}, {d1}) instances"
        )
    denser = count(od, classes=[(a, fewer) for fewer in range(d1)]).counts
    if present := [f"{n} of class {uas_class}" for uas_class, n in denser.items() if n]:
        warn(
            f"the paper assumes no ({a}, d1) UAS with d1 < {d1}, but the code has"
            f" {', '.join(present)}: relocation can turn these into new ({a}, {d1}) instances"
        )
