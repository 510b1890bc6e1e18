"""Whether a code has any leafless set of some classes, for a search that tries many small codes.

Most of those codes have a small one, which is quick to find. So the sizes are tried in turn, and
the first set ends the test. The plans are made once, and no thread is started.
"""

from collections.abc import Collection

import numpy as np

from mdcodes.census.absorbing import UASClass
from mdcodes.census.growth import make_growth
from mdcodes.census.plan import make_plan
from mdcodes.census.search import Task, search
from mdcodes.census.symmetry import Symmetry
from mdcodes.codes.code import Code

MANY_STEPS = 2**62


class Sieve:
    """For codes with the column weights of `like`, all above 1, and at least this girth."""

    def __init__(self, like: Code, classes: Collection[UASClass], girth: int) -> None:
        weights, self._largest = like.column_weights, max(a for a, _ in classes)
        lightest, self._heaviest = int(weights.min()), int(weights.max())
        plans = (
            make_plan([each for each in classes if each[0] == a], g, lightest, self._heaviest, True)
            for a in sorted({a for a, _ in classes})
            for g in range(girth // 2, a + 1)
        )
        self._plans = [plan for plan in plans if plan.largest_seed_b >= 0]
        self._steps_left, self._stop = np.array([MANY_STEPS]), np.zeros(1, bool)

    @property
    def steps(self) -> int:
        """Of all the tests so far."""
        return MANY_STEPS - int(self._steps_left[0])

    def first_size(self, code: Code) -> int | None:
        """That of the smallest set, or None if there is none."""
        symmetry = Symmetry(code)
        growth = make_growth(symmetry.terrain, self._largest, self._heaviest)
        growth.barred[:] = False
        for plan in self._plans:
            for roots in symmetry.roots[:, None]:
                task = Task(roots, 0, 1, self._stop, self._steps_left, 0, True, False, False)
                if search(symmetry.terrain, plan, growth, task)[0]:
                    return len(plan.target) - 1
        return None
