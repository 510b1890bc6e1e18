"""The designers with short annealing, which is enough for the small codes of the tests."""

from dataclasses import replace
from functools import partial

import mdcodes as mc
from mdcodes.designs.tuning import DESIGN_TUNING

QUICK = replace(
    DESIGN_TUNING,
    set_visits=3e7,
    cycle_visits=3e7,
    cycle_sweeps=1000,
    path_sweeps=300,
    weight_visits=3e7,
    exploring=(60, (0.5, 0.02), 3e7),
    polishing=(200, (0.1, 0.005), 3e7),
)
design, sc_code, block_code = (
    partial(each, _tuning=QUICK) for each in (mc.design, mc.sc_code, mc.block_code)
)
