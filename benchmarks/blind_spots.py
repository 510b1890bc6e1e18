"""The cases of docs/measurements.md whose leading patterns the beam search lacks:

python -m benchmarks.blind_spots CODES MATRICES EFFORT SEEDS [FOLDER]

CODES and MATRICES are folders with the files below. The run resumes from FOLDER/blind_spots.csv.
"""

import sys
import time
from dataclasses import replace
from math import nan
from pathlib import Path

import mdcodes as mc
from mdcodes.files import make_folder

if len(sys.argv) not in (5, 6):
    sys.exit(__doc__)
CODES, MATRICES, EFFORT, SEEDS, FOLDER = (*sys.argv[1:], "results")[:5]
RESULTS = make_folder(FOLDER) / "blind_spots.csv"
MIN_SUM, ERASURES = mc.Decoder("min-sum", "layered", scale=0.75, iterations=20), mc.BEC(0.01)

CASES = [  # each with a rate that is known to be reached
    (Path(CODES, "flash_2k_md.qc"), mc.BSC(0.004), replace(MIN_SUM, bits=5), 4.7e-12),
    (Path(CODES, "wimax_planted.alist"), mc.AWGN(7), MIN_SUM, 1.7e-11),
    (Path(CODES, "wimax_plus_ccsds.alist"), ERASURES, None, 4.8e-21),
    (Path(CODES, "sc_gamma4.qc"), ERASURES, mc.Decoder(window=2), 1.2e-21),
    (Path(MATRICES, "tanner_155_64.qc"), ERASURES, None, 4.65e-34),
]

for path, channel, decoder, reference in CASES:
    code, began = mc.load(path), time.perf_counter()
    options = {"decoder": decoder, "effort": float(EFFORT), "label": path.stem, "results": RESULTS}
    estimates = [mc.floor(code, channel, seed=seed, **options) for seed in range(int(SEEDS))]
    ratios = [each.fer / reference for each in estimates if each.trusted]
    print(
        f"{path.stem}: {len(ratios)} of {SEEDS} trusted,"
        f" at {min(ratios, default=nan):.3g} to {max(ratios, default=nan):.3g} times the reference,"
        f" {(time.perf_counter() - began) / int(SEEDS):.0f} s each",
        flush=True,
    )
    for each in estimates:
        if not each.trusted:
            print(f"  not trusted, at {each.fer / reference:.3g} times: {each.reason}", flush=True)
