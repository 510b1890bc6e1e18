"""How reading scales, in time and in memory."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import mdcodes as mc
from benchmarks.census import random_code
from benchmarks.timing import best_times


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    mc.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {n: Path(folder, f"{n}.alist") for n in (10**5, 10**6)}
        for n, path in paths.items():
            mc.save(random_code(n), path)
        short, long = best_times(*(partial(mc.load, path) for path in paths.values()), repeats=1)
        small, large = map(peak_bytes, paths.values())
    print(f"An alist of 10^6 columns: {long:.1f} s and {large / 2**20:.0f} MiB")
    print(f"  {long / short:.1f} times the time of 10^5, and {large / small:.1f} times the memory")
