"""Speed of the simulator, with channel and decisions, and its agreement with the reference."""

import time
from functools import partial
from itertools import product

import numpy as np
import scipy.sparse

import mdcodes as mc
from benchmarks.timing import best_times
from mdcodes.channels.base import Channel
from mdcodes.codes.circulants import circulant_index
from mdcodes.decoding.reference import reference_decode
from mdcodes.runtime.simd import VECTOR_BYTES
from mdcodes.simulation.batch import run_batch
from mdcodes.simulation.runner import make_experiment

ITERATIONS, FRAMES = 50, 10_000


def frames_of(code: mc.Code, channel: Channel, numbers: list[int]) -> list[np.ndarray]:
    return [mc.noisy_frames(code, channel, 1, first=number)[0] for number in numbers]


def compare_speed(name: str, code: mc.Code, channel: Channel, decoder: mc.Decoder) -> None:
    limits = {"max_frames": FRAMES, "max_errors": 10**9}
    run = partial(mc.simulate, code, channel, decoder=decoder, workers=1, **limits)
    frames = frames_of(code, channel, list(range(40)))
    work = {"ours": (run, run().tally.total_iterations)}

    def reference() -> int:
        return sum(reference_decode(code, frame, ITERATIONS)[1] for frame in frames)

    if decoder == mc.Decoder():
        work["the reference decoder"] = reference, reference()
    if code.q == 2 and (rival := ldpc_decoder(code, frames, decoder)):
        work["ldpc"] = rival, rival()
    seconds = best_times(*(job for job, _ in work.values()))
    ours, *others = (
        t / n / code.edges * 1e9 for t, (_, n) in zip(seconds, work.values(), strict=True)
    )
    print(
        f"{name}; {decoder}: {ours:.3f} ns per edge and iteration,"
        f" {FRAMES / seconds[0]:.0f} frames a second, {work['ours'][1] / FRAMES:.1f} iterations"
    )
    for rival_name, theirs, spent in zip(list(work)[1:], others, seconds[1:], strict=True):
        print(
            f"  {theirs / ours:.0f} times as fast as {rival_name} ({theirs:.1f} ns),"
            f" and {spent / len(frames) / seconds[0] * FRAMES:.0f} times its frames a second"
        )
    wall = best_times(run, partial(run, workers=2), clock=time.perf_counter)
    print(f"  two cores are {wall[0] / wall[1]:.2f} times as fast as one")


def ldpc_decoder(
    code: mc.Code, frames: list[np.ndarray], like: mc.Decoder
) -> "partial[int] | None":
    """On its flooding schedule, which is its fastest."""
    try:
        from ldpc import BpDecoder
    except ImportError:
        print("(pip install ldpc to compare with it)")
        return None
    H, cases = scipy.sparse.csr_matrix(code.to_scipy()), []
    for frame in frames:  # a decoder for each frame, so that setting the priors is not timed
        flips = (frame.min(axis=1) / frame.sum(axis=1)).astype(float)
        options = {"max_iter": ITERATIONS, "bp_method": "product_sum", "schedule": "parallel"}
        if like.rule == "min-sum":
            options |= {"bp_method": "minimum_sum", "ms_scaling_factor": float(like.scale)}
        cases.append(
            (BpDecoder(H, error_channel=flips, **options), code.syndrome(frame.argmax(axis=1)))
        )

    def decode_all(cases: list[tuple[BpDecoder, np.ndarray]]) -> int:
        for decoder, syndrome in cases:
            decoder.decode(syndrome)
        return sum(decoder.iter for decoder, _ in cases)

    return partial(decode_all, cases)


def compare_outcomes(name: str, code: mc.Code, channel: Channel, frames: int) -> None:
    """On the first 300 frames, and on every frame that took the vector decoder 20 iterations."""
    batch = run_batch(make_experiment(code, channel, mc.Decoder(), 0), 0, frames)
    print(f"{name}: {len(batch.failed)} of {frames} frames fail")
    for kind, numbers in (
        ("first", np.arange(300)),
        ("hard", np.flatnonzero(batch.iterations >= 20)),
    ):
        plain = [
            reference_decode(code, f, ITERATIONS) for f in frames_of(code, channel, list(numbers))
        ]
        theirs, ours = np.array([word.any() for word, _ in plain]), np.isin(numbers, batch.failed)
        same_count = (batch.iterations[numbers] == [spent for _, spent in plain]).sum()
        print(
            f"  {len(numbers)} {kind} frames: {(theirs & ours).sum()} fail in both,"
            f" {(ours & ~theirs).sum()} only in ours,"
            f" {(theirs & ~ours).sum()} only in the reference;"
            f" {same_count} take the same iterations"
        )


def compare_long_code() -> None:
    """At a crossover of 0.03 every frame of both codes takes all its iterations."""
    od = mc.block_code(4, 8, 72, 512)
    moves = np.random.default_rng(0).integers(0, 3, od.edges)[circulant_index(od)]
    long, od2 = mc.couple(od, 3, moves), mc.od2()
    decoder = mc.Decoder("min-sum", "layered", scale=0.75, bits=6, iterations=20)
    run = partial(mc.simulate, decoder=decoder, workers=1, max_errors=10**9)
    llr = mc.noisy_frames(long, mc.BSC(0.004), 1, llr=True)[0]
    of_long, of_od2, frame, alone = np.divide(
        best_times(
            partial(run, long, mc.BSC(0.03), max_frames=3000),
            partial(run, od2, mc.BSC(0.03), max_frames=100_000),
            partial(run, long, mc.BSC(0.004), max_frames=10_000),
            lambda: [mc.decode(long, llr=llr, decoder=decoder).converged for _ in range(1000)],
        ),
        [3000 * 20 * long.edges, 100_000 * 20 * od2.edges, 10_000, 1000],
    )
    print(
        f"{long.n} bits; {decoder}: {of_long * 1e9:.3f} ns per edge and iteration,"
        f" which is {of_long / of_od2:.2f} times that of OD 2"
    )
    print(
        f"  at a crossover of 0.004 a frame takes {frame * 1e6:.0f} µs in simulate,"
        f" and {alone / frame:.1f} times as long in decode"
    )


def main() -> None:
    od1, od2 = mc.od1(), mc.od2()
    waterfall, floor = (mc.NLM(pe_cycles, model="parnell") for pe_cycles in (28_750, 27_000))
    print(f"vectors of {VECTOR_BYTES} bytes")
    for schedule in ("flooding", "layered"):
        compare_speed("OD 1, parnell at 28750 P/E", od1, waterfall, mc.Decoder(schedule=schedule))
    min_sum = partial(mc.Decoder, "min-sum", "layered")
    for decoder in (mc.Decoder(), mc.Decoder(clip=100), min_sum(scale=0.75)):
        compare_speed("OD 2, 4.0 dB", od2, mc.AWGN(4.0), decoder)
    for db, scale in product((4.0, 3.0), (0.75, 1)):  # at 3 dB every frame takes all iterations
        compare_speed(f"OD 2, {db} dB", od2, mc.AWGN(db), min_sum(scale=scale, bits=6))
    compare_speed("OD 1, parnell at 28750 P/E", od1, waterfall, min_sum(scale=0.8, bits=6))
    compare_long_code()
    compare_outcomes("OD 1, parnell at 28750 P/E", od1, waterfall, 3000)
    compare_outcomes("OD 1, parnell at 27000 P/E", od1, floor, 400_000)
    compare_outcomes("OD 2, 4.4 dB", od2, mc.AWGN(4.4), 300_000)
