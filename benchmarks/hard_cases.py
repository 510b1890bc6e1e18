"""The generated cases of docs/measurements.md, each with a known lower bound:

python -m benchmarks.hard_cases FIRST END EFFORT [FOLDER]

It runs the cases with the numbers from FIRST to before END, and resumes from FOLDER/hard_cases.csv.
"""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mdcodes as mc
from mdcodes.files import make_folder
from tests.floors.hard_cases import hard_case

FIRST, END, EFFORT, FOLDER = (*sys.argv[1:], "", "", "", "")[:4]
RESULTS = Path(FOLDER or "results") / "hard_cases.csv"


def run(number: int) -> tuple[bool, bool, bool]:
    """Whether the point is trusted, and whether its interval, or twice its rate, is too low."""
    warnings.simplefilter("ignore")
    (name, code, channel, decoder, bound), began = hard_case(number), time.perf_counter()
    options = {"effort": float(EFFORT), "label": f"case {number}", "results": RESULTS}
    each = mc.floor(code, channel, decoder=decoder, seed=number, workers=1, **options)
    print(
        f"{number}: {name}, n = {code.n}, z = {code.structure.z}, {channel!r}, {decoder}"
        f"\n   {each.fer:.3g} ({each.fer_low:.3g} to {each.fer_high:.3g}), {each.fer / bound:.3g}"
        f" times the bound, in {time.perf_counter() - began:.0f} s:"
        f" {'trusted' if each.trusted else each.reason}",
        flush=True,
    )
    return each.trusted, each.fer_high < bound, 2 * each.fer < bound


if __name__ == "__main__":
    if not EFFORT:
        sys.exit(__doc__)
    make_folder(RESULTS.parent)
    with ProcessPoolExecutor() as pool:
        verdicts = list(pool.map(run, range(int(FIRST), int(END))))
    print(
        f"{sum(trusted for trusted, _, _ in verdicts)} of {len(verdicts)} are trusted, and"
        f" {sum(trusted and below for trusted, below, _ in verdicts)} lie below their bound."
        f" Trusted or not, {sum(far for _, _, far in verdicts)} are below half of it."
    )
