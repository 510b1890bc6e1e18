"""A user's script that names the whole API. `assert_type` also fails on a type that is Any."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, assert_type

import numpy as np
from hypothesis.strategies import SearchStrategy
from matplotlib.figure import Figure
from numpy.typing import NDArray

import mdcodes as mc
import mdtheory as mt

SAMPLES = Path(__file__).with_name("samples")
Array = NDArray[Any]


def theory() -> mt.UAS:
    uas = assert_type(mt.catalog(3, 4, 2)[0], mt.UAS)
    assert_type(mt.random_uas(3, 5), mt.UAS)
    assert_type(mt.random_trapping_set(3, 5), mt.TrappingSet)
    assert_type(mt.strategies.uases(), SearchStrategy[mt.UAS])

    basis = assert_type(mt.shortest_basis(uas), list[mt.Cycle])
    assert len(mt.tree_basis(uas)) < len(mt.all_cycles(uas))
    assert_type(mt.L1(basis) | mt.L2(basis), set[frozenset[int]])
    R, cycle = next(mt.arrangements(uas, 3)), mt.cycle_through(uas, basis[0].nodes)
    assert_type(mt.is_active(uas, R, 3) and mt.cycle_is_active(cycle, R, 3), bool)
    assert_type(mt.lift(uas, R, 3), mt.Lift)

    savings = assert_type(mt.savings(uas, mt.M), mt.Savings)
    assert_type(savings.paper, mt.PaperValues)
    assert_type(savings.exact, mt.ExactValues)
    assert mt.exact.f_noc(uas, 3) == mt.brute_force.observe(uas, 3).F_noc
    assert mt.formulas.n_f(4, 3, 2) == uas.n_f
    law = assert_type(mt.RelocationLaw.of(3, density="7%"), mt.RelocationLaw)
    assert mt.by_law.f_nou(uas, law) < 1
    assert_type(mt.latex_table(mt.savings_table([uas], [3], law=law, columns=["S1"])), str)
    assert_type(mt.stretching(uas, 5), mt.Stretching)
    assert_type(mt.is_non_regenerable(uas), mt.Verdict[mt.Regeneration])
    assert_type(mt.is_stand_alone(uas).witness, mt.Overlap | None)

    def has_cycles(uas: mt.UAS, M: int) -> bool:
        return uas.n_f > 0

    verification = assert_type(mt.verify(has_cycles, graphs=1, max_a=4), mt.Verification)
    assert_type(verification.claims["has_cycles"], mt.Outcome)
    return uas


def codes(folder: Path) -> mc.Code:
    builders: list[Callable[[int], mc.Code]] = [mc.od1, mc.od2, mc.od3]
    assert all(map(callable, builders))  # each takes seconds
    assert_type(mc.block_code(2, 2, 4, 5), mc.Code)
    blueprint = assert_type(mc.Blueprint.of(mc.sc_code(3, 5, 7, 1, 3)), mc.Blueprint)
    assert_type(mc.matrices_as_latex(blueprint) + mc.matrices_as_text(blueprint), str)
    np.savetxt(folder / "powers.txt", blueprint.powers, "%d")
    assert_type(mc.load_table(folder / "powers.txt"), Array)

    mc.save(mc.from_matrix(mc.array_code(3, 5).to_scipy()), folder / "code.alist")
    code = assert_type(mc.load(folder / "code.alist", z=5), mc.Code)
    assert_type(
        (code.gf, code.structure, code.graph), tuple[mc.Field, mc.Structure, mc.TannerGraph]
    )
    assert_type(mc.describe(code), mc.Description)
    assert_type(mc.describe(code)["girth"], int | None)
    return code


def channels(code: mc.Code, folder: Path) -> list[mc.Channel]:
    table = assert_type(mc.load_flash_table(SAMPLES / "flash-table.csv"), mc.FlashTable)
    flash = mc.NLM(table.pe_cycles[0], table=table)
    assert_type(flash.cell, mc.Cell)
    page: mc.FlashChannel = mc.TLC(365, page=1, llrs_at=1)
    assert_type(page.decoder_llrs, Array)
    assert_type(flash.levels[0], mc.Level)
    assert_type(mc.CopyOffsets(flash, [0, 1]).law(mc.couple(code, 2)), mc.Law)
    assert_type(mc.Law.side_by_side([mc.Law.gaussian(1), mc.Law.gaussian(2)]), mc.Law)
    np.savetxt(folder / "device.txt", flash.transitions)
    device = assert_type(mc.load_transitions(folder / "device.txt"), mc.Transitions)
    return [mc.BSC(0.02), mc.BEC(0.1), mc.AWGN(3), flash, device]


def designs(code: mc.Code, uas: mt.UAS) -> None:
    def follow(step: str, done: float) -> None:
        assert 0 <= done <= 1

    progress: mc.Progress = follow
    assert_type(mc.count(code, 4, 2, progress=progress), mc.Census)
    assert_type(mc.count_cycles(code, 6), dict[int, int])
    assert_type(mc.distance(code), mc.Distance)
    prediction = assert_type(mc.predict(code, 3, uas, density=0.1, effort=0.01), mc.Prediction)
    assert_type(prediction.classes[uas.a, uas.d1], mc.Forecast)
    assert_type(prediction.smallest_M, mc.Least | None)
    assert mc.verify(lambda uas, M: True, graphs=1, max_a=4).passed
    assert_type(mc.mean_instances(code, uas, 3) + mc.mean_cycles(code, 6, 3)[6], Fraction)
    result = assert_type(mc.design(code, 3, [uas], cycles=6, method="random"), mc.Design)
    assert_type(result.sweep, tuple[mc.Step, ...])
    assert_type((result.classes[4, 2], result.cycles[6]), tuple[mc.ClassReport, mc.CycleReport])
    assert_type(
        (result.rates, result.thresholds), tuple[mc.ErrorRates | None, mc.Thresholds | None]
    )


def thresholds(folder: Path) -> None:
    (folder / "protograph.txt").write_text("3 3")
    for ensemble in (
        mc.Regular(3, 6),
        mc.Protograph([[3, 3]]),
        mc.load_protograph(folder / "protograph.txt"),
    ):
        found = assert_type(mc.threshold(ensemble, mc.BEC(0.1)), mc.Threshold)
        assert_type(found.threshold, float | None)


def decoding(code: mc.Code, channel: mc.Channel, folder: Path) -> None:
    def hard_decisions(llr: Array) -> Array:
        return llr < 0

    encoder = mc.Encoder(code)
    word = encoder.encode([1] * encoder.k)
    mc.save_encoder(in_circulants := mc.CirculantEncoder(code), folder / "encoder.json")
    (folder / "data").write_bytes(b"message")
    assert_type(mc.encode_file(in_circulants, folder / "data", folder / "words"), int)
    assert_type(mc.one_copy(mc.couple(code, 2)), mc.Code)
    assert_type(mc.decode(code, llr=1.0 - 2.0 * word), mc.Decoded)
    assert_type(mc.write_vectors(code, mc.Decoder("min-sum", bits=4), folder / "v", channel), int)
    assert_type(mc.noisy_frames(code, channel, 2), Array)
    own: mc.BatchDecoder = hard_decisions
    point = mc.simulate(code, channel, decoder=mc.OwnDecoder(own, "hard"), results=folder / "r.csv")
    assert_type(point, mc.Point)
    assert_type((point.setting, point.tally), tuple[mc.Setting, mc.Tally])
    assert_type(point.tally.profile, Counter[mc.Stuck])
    assert_type(mc.failures_by_class([point]), Counter[tuple[int, int]])

    estimates = mc.floor(code, [channel], effort=0.01, frames=2, results=folder / "r.csv")
    assert_type(mc.save_frames(estimates, folder / "frames.npz"), int)
    assert_type(estimates, list[mc.Estimate])
    assert_type(estimates[0].worst_sets, tuple[mc.TrappingSet, ...])
    assert_type(estimates[0].worst_sets[0], mc.ErrorPattern)
    pattern: mt.HasTrappingSet = estimates[0].worst_sets[0]
    assert_type(pattern.trapping_set(), mt.TrappingSet)
    found = mc.operating_point(code, channel, fer=0.01, effort=0.01, results=folder / "r.csv")
    assert_type(found, mc.OperatingPoint)
    assert_type(estimates[0].checks, tuple[mc.Check, ...])
    assert_type(estimates[0].searched, mc.Searched | None)
    tuned = mc.tune_decoder(code, channel, mc.Decoder("min-sum", bits=3), effort=0.01)
    assert_type(tuned, mc.TunedDecoder)
    assert_type(mc.TLC(30, page=0, retry=[mc.Retry(soft_bits=1)]).readings, tuple[mc.TLC, ...])
    comparison = assert_type(mc.compare(code, channel, user_uber=1e-3, effort=0.01), mc.Comparison)
    assert_type(comparison.contenders[0], mc.Contender)
    mc.save_comparison(comparison, folder / "page.html")
    stored = mc.read_results(folder / "r.csv"), mc.read_estimates(folder / "r.csv")
    assert_type(mc.plot([*stored[0], *stored[1]]), Figure)


def main(folder: Path) -> None:
    errors: list[type[ValueError]] = [mc.InputError, mc.LimitError]
    assert errors == [mt.InputError, mt.LimitError]
    assert mc.InputWarning is mt.InputWarning
    code = codes(folder)
    designs(code, theory())
    thresholds(folder)
    decoding(code, channels(code, folder)[0], folder)
