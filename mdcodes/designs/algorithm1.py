"""Algorithm 1 of the paper. The step numbers are the paper's.

The paper breaks no ties. Here step 6 takes the lowest-numbered circulant and step 16 the lowest
auxiliary matrix, and the algorithm stops when step 6 has no circulant left.
"""

import numpy as np

from mdcodes.common import Array
from mdcodes.designs.model import Model


def algorithm_1(model: Model, R: Array) -> tuple[Array, str]:
    """Carry on from the relocations R (step 2), against the instances in `model` (step 3).

    Only X_1 to X_depth are used. Returns the relocations and, if instances remain, the reason.
    """
    R, depth = R.copy(), model.problem.depth
    active = model.active(R)  # step 4
    while active.any():  # steps 19 to 21
        if np.count_nonzero(R) >= model.problem.max_relocations:
            return R, "the cap on relocations was reached"

        involving = model.involves @ (model.counts * active)  # step 5
        involving[R != 0] = 0
        if not involving.any():
            return R, "everything that they involve has been relocated already (step 6)"
        circulant = involving.argmax()  # step 6

        voters = model.involves[[circulant]].toarray()[0] * model.counts  # step 7
        votes = []
        for decision in range(depth + 1):  # steps 8 to 11
            trial = R.copy()
            trial[circulant] = decision
            votes.append(voters @ ~model.active(trial))

        W = [xi for xi in range(1, depth + 1) if votes[xi] == max(votes)]  # step 12
        if not W:  # steps 13 to 15
            return R, "no relocation won the vote (step 13)"
        R[circulant] = min(W, key=lambda xi: np.count_nonzero(xi == R))  # steps 16 and 17
        active = model.active(R)  # step 18
    return R, ""
