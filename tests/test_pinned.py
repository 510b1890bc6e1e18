"""What `floor` and `design` give for a seed. These results show a change, and not a mistake.

After a deliberate change, raise `METHOD_VERSION` if `floor` is affected, and store the new
results with: python -m tests.test_pinned
"""

import hashlib
import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.special import log_ndtr, logsumexp, softmax

import mdcodes as mc
from tests.helpers import random_matrix, tanner_code

SAMPLES = Path(__file__).with_name("samples")
PINNED = SAMPLES / "pinned.json"
SMALL, GF4 = mc.array_code(3, 5), mc.array_code(3, 5, q=4)
MIN_SUM = mc.Decoder("min-sum", "layered", scale=0.75, bits=5, iterations=20)
FOUR_LEVELS = mc.Transitions(
    np.array([[990, 7, 2, 1], [5, 991, 1, 3], [4, 0, 987, 9], [1, 2, 6, 991]]) / 1000
)

pytestmark = pytest.mark.filterwarnings("ignore::mdtheory.errors.InputWarning")


def arithmetic():
    """A hash of the last bits of the library functions, which differ between processors."""
    x = np.random.default_rng(0).uniform(0.01, 30, 4096)
    values = [np.exp(-x), np.log(x), x**0.625, log_ndtr(-x), softmax(x), [logsumexp(x), x @ x]]
    return hashlib.sha256(np.concatenate(values).tobytes()).hexdigest()[:16]


def of_estimate(estimate):
    return {
        "key": [estimate.setting.key, estimate.setting.curve],
        "rates": [f"{x:.8e}" for x in (estimate.fer, estimate.fer_low, estimate.fer_high)],
        "verdict": [estimate.trusted, estimate.lower_bound, estimate.reason],
        "work": [estimate.repeats, estimate.decoded_frames],
        "checks": [[each.frames, each.frame_errors, each.noise] for each in estimate.checks],
        "causes": [[list(stuck), f"{share:.8e}"] for stuck, share in estimate.causes[:2]],
        "worst set": [list(part) for each in estimate.worst_sets[:1] for part in each[:3]],
    }


def floor(code, channel, **options):
    return of_estimate(mc.floor(code, channel, effort=0.02, **options))


def design(od, M, *targets, **options):
    result = mc.design(od, M, targets, **options)
    return {
        "code": [result.code.digest[:16], result.relocated],
        "classes": [
            [*key, each.after, str(each.random_mean)] for key, each in result.classes.items()
        ],
        "cycles": [[length, each.after] for length, each in result.cycles.items()],
        "notes": result.notes,
        "rate": result.rates and of_estimate(result.rates.after),
    }


def with_leaves():
    core = random_matrix(np.random.default_rng(1), 16, 20, (3, 5))
    return mc.from_matrix(np.hstack([core, np.eye(16, dtype=int)[:, :8]]))


def sc_code():
    i, j = np.indices((3, 7))
    return mc.Blueprint((i + j) % 2, i * j % 11, z=11, L=4).code()


CASES = {
    "floor on the BSC": partial(floor, SMALL, mc.BSC(1e-5)),
    "floor with the bulk": partial(floor, SMALL, mc.AWGN(4), seed=1),
    "floor over GF(4)": partial(floor, GF4, FOUR_LEVELS),
    "floor with leaves": lambda: floor(with_leaves(), mc.AWGN(esn0_db=6), decoder=MIN_SUM),
    "floor of unequal copies": lambda: floor(
        mc.couple(SMALL, 2, np.arange(SMALL.edges) < 15), mc.CopyOffsets(mc.AWGN(6), [0, -1])
    ),
    **{
        f"design by {method}": partial(design, mc.array_code(3, 7), 3, (4, 2), method=method)
        for method in ("paper", "cycles", "random")
    },
    "design under caps": partial(design, SMALL, 5, (3, 3), max_relocations=2, depth=2, effort=0.1),
    "design without a target": partial(design, mc.array_code(3, 5, 3), 2, effort=0.1),
    "design against a larger set": lambda: design(tanner_code(), 2, (8, 2), effort=0.1, seed=3),
    "design of edge weights": partial(design, GF4, 2, (4, 2), max_relocations=1, effort=0.01),
    "design with all free": lambda: design(
        sc_code(), 2, cycles=8, free="relocations,powers,partition", effort=0.01
    ),
    "design for a point": partial(
        design, mc.array_code(3, 5, 2), 2, channel=mc.AWGN(12), effort=0.01
    ),
}


def pinned(name):
    stored = json.loads(PINNED.read_text("utf-8"))
    # In these, the last bit of a chance or of a cost can settle a tie, and so change the run.
    delicate = name.startswith("floor") or name in ("design of edge weights", "design for a point")
    if delicate and stored["arithmetic"] != arithmetic():
        pytest.skip("was pinned where exp and log round in another way")
    return stored[name]


@pytest.mark.parametrize("name", CASES)
def test_a_seed_gives_what_it_gave(name):
    assert pinned(name) == CASES[name]()


def test_an_unfinished_estimate_of_version_1_resumes_with_its_repeats(tmp_path, monkeypatch):
    monkeypatch.setattr("mdcodes.floors.storage.METHOD_VERSION", 1)  # that of the sample
    path, steps = shutil.copy(SAMPLES / "estimate-1-unfinished.csv", tmp_path), []
    result = floor(SMALL, mc.BSC(1e-5), results=path, progress=lambda step, _: steps.append(step))
    assert float(result["rates"][0]) == pytest.approx(1.1e-12, rel=0.2, abs=0)
    assert steps.count("crossover 1e-05, repeats") == result["work"][0] - 2


if __name__ == "__main__":
    cases = {"arithmetic": arithmetic} | CASES
    lines = (f" {json.dumps(name)}: {json.dumps(case())}" for name, case in cases.items())
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
