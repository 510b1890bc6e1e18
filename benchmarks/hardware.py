"""The docs' figures on hardware decoders: python -m benchmarks.hardware PART [CODE] [FOLDER]

The parts are saturation, tuning and stale_page. The last two need a long binary CODE, and the docs
use a 2 KiB one. Estimates and counts resume from FOLDER.
"""

import sys
import time
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import mdcodes as mc
from mdcodes.files import make_folder
from mdcodes.paper.tables import make_table

PART, CODE, FOLDER = (*sys.argv[1:], "", "", "")[:3]
RESULTS = Path(FOLDER or "results") / "hardware.csv"
LAYERED = mc.Decoder("min-sum", "layered", scale=0.75, iterations=20)


def shown(estimate: mc.Estimate) -> str:
    causes = ", ".join(f"({s.a}, {s.b}) {share:.0%}" for s, share in estimate.causes[:3])
    rates = f"{estimate.fer:.1e} ({estimate.fer_low:.1e} to {estimate.fer_high:.1e})"
    return f"{rates} | {'trusted' if estimate.trusted else estimate.reason} | {causes}"


def saturation() -> None:
    """Whether the floor of MD 1 moves with the clip, which sum-product over GF(4) cannot raise."""
    md1 = make_table("I", mc.od1(), workers=None, progress=lambda *_: None)[1]
    min_sum = partial(mc.Decoder, "min-sum", scale=0.85)
    decoders = [mc.Decoder(), *(min_sum(bits=8, clip=clip) for clip in (17.3, 63.75)), min_sum()]
    for decoder in decoders:
        channel = mc.NLM(20_000, model="parnell")
        estimate = mc.floor(md1, channel, decoder=decoder, effort=0.2, results=RESULTS)
        print(decoder, shown(estimate), sep=" | ", flush=True)


def tuning() -> None:
    """The choice of `tune_decoder`, beside a grid that holds other clips, scales and offsets."""
    code, given = mc.load(CODE), replace(LAYERED, bits=4)
    for channel in (mc.BSC(0.006), mc.BSC(0.004)):
        began = time.perf_counter()
        tuned = mc.tune_decoder(code, channel, given)
        print(f"{channel}, {time.perf_counter() - began:.0f} s: {tuned.decoder}")
        print(f"  as given | {shown(tuned.before)}\n  tuned | {shown(tuned.after)}", flush=True)
        for clip, (scale, steps) in product((5.5, 9.5, 13, 19), ((0.7, 0), (0.85, 0), (1, 1))):
            own = replace(given, clip=clip, scale=scale, offset=steps * clip / 7)
            point = mc.simulate(code, channel, decoder=own, max_frames=20_000, results=RESULTS)
            if point.frame_errors < 10:
                estimate = mc.floor(code, channel, decoder=own, effort=0.02, results=RESULTS)
            rate = shown(estimate) if point.frame_errors < 10 else f"{point.fer:.1e}, counted"
            print(f"  {own} | {rate}", flush=True)


def stale_page() -> None:
    """`floor` beside plain simulation. Its own plain check is cut short, so that it cannot help."""
    code, decoder = mc.load(CODE), replace(LAYERED, bits=5)
    for channel in (
        mc.TLC(260, page=1, llrs_at=7),
        mc.TLC(600, page=1, reads=9, thresholds_at=7, llrs_at=7),
        mc.TLC(650, page=1, thresholds_at=14, llrs_at=14, retry=1),
    ):
        options = {"decoder": decoder, "results": RESULTS}
        estimate = mc.floor(code, channel, effort=0.1, max_frames=1, **options)
        point = mc.simulate(code, channel, max_frames=1_500_000, max_errors=40, **options)
        print(channel, shown(estimate), estimate.reached, sep=" | ")
        print(f"  counted: {point.frame_errors} in {point.frames} | {point.reached}", flush=True)


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (saturation, tuning, stale_page)}
    if PART not in PARTS or not (CODE or PART == "saturation"):
        sys.exit(__doc__)
    make_folder(RESULTS.parent)
    PARTS[PART]()
