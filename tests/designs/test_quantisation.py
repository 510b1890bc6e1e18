"""`tune_decoder`, against plain simulation of a grid of its own."""

from dataclasses import replace
from itertools import product

import pytest

import mdcodes as mc
from tests.helpers import tanner_code

pytestmark = pytest.mark.filterwarnings("ignore:.* changes no answer")

POOR = mc.Decoder("min-sum", "layered", bits=3, iterations=10, clip=24)


@pytest.mark.parametrize("channel", [mc.AWGN(3.5), mc.BSC(0.04)])
def test_no_decoder_of_a_grid_is_much_better(channel):
    code, tuned = tanner_code(), mc.tune_decoder(tanner_code(), channel, POOR, effort=0.05)

    def fer(decoder):
        return mc.simulate(code, channel, decoder=decoder, max_errors=200, seed=9).fer

    grid = product([2, 3, 4.5, 7, 10], [0.6, 0.8, 1])
    own = fer(tuned.decoder)
    assert own < 1.5 * min(fer(replace(POOR, clip=clip, scale=scale)) for clip, scale in grid)
    assert tuned.after.fer == pytest.approx(own, rel=0.5)
    assert tuned.before.fer > 5 * own


@pytest.mark.long
def test_the_command_tunes_in_the_floor(cli):
    mc.save(mc.array_code(3, 7), "code.json")
    flags = "--decoder min-sum --schedule layered --iterations 10 --bits 3 --clip 60"
    found = cli("tune code.json --ebn0 11 --effort 0.02 --json", flags).json
    assert found["after"]["fer_high"] < min(found["before"]["fer_low"] / 10, 1e-9)
    assert "--bits" in cli("tune code.json --ebn0 11").err
