"""How reading scales, in time and in memory. Each file is read in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import mdcodes as mc
from benchmarks.census import random_code

# VmHWM is Linux's peak resident memory, in KiB.
READ = """
import re, sys, time
from mdcodes import load
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
memory, began = peak(), time.process_time()
load(sys.argv[1])
print(time.process_time() - began, (peak() - memory) / 1024)
"""


def cost(n: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        mc.save(random_code(n), path := Path(folder, "code.alist"))
        return [
            float(x) for x in subprocess.check_output([sys.executable, "-c", READ, path]).split()
        ]


def main() -> None:
    (short, small), (long, large) = cost(10**5), cost(10**6)
    print(f"An alist of 10^6 columns: {long:.1f} s and {large:.0f} MiB")
    print(f"  {long / short:.1f} times the time of 10^5, and {large / small:.1f} times the memory")
