"""Reprint the docs' speed figures: python -m benchmarks [census] [decoder] [reading] [theory]"""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks import census, decoder, reading, theory

PARTS = {"census": census, "decoder": decoder, "reading": reading, "theory": theory}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"unknown part {min(unknown)!r}: choose among {', '.join(PARTS)}")
for name in sys.argv[1:] or PARTS:
    print(f"== {name}")
    PARTS[name].main()
