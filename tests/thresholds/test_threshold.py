"""Thresholds, against published values, closed forms, a plain evolution and real decoders."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq, minimize, minimize_scalar

import mdcodes as mc
from mdcodes.channels.discrete import information
from mdcodes.codes.circulants import from_circulants, with_random_weights
from mdcodes.codes.code import Structure
from mdcodes.thresholds import api
from tests.helpers import generators
from tests.thresholds.plain import erased_after, protograph_of
from tests.thresholds.published import PUBLISHED

ERASURES, FLASH = mc.BEC(0.1), mc.NLM(60_000)


def lift(edges, z, q=2, seed=0):
    i, j = np.repeat(np.argwhere(edges), np.ravel(edges)[np.ravel(edges) > 0], axis=0).T
    powers = np.random.default_rng(seed).permutation(z)[: len(i)]
    return with_random_weights(from_circulants(np.shape(edges), i, j, powers, Structure(z)), q, 0)


@pytest.mark.parametrize("case", PUBLISHED[:-1], ids=lambda case: case.name)
def test_published_thresholds(case):
    found = mc.threshold(case.ensemble, case.channel, decoder=case.decoder)
    assert case.read(found) == pytest.approx(case.value, abs=case.tolerance)


@settings(max_examples=15)
@given(st.integers(3, 8), st.integers(1, 60))
def test_regular_ensembles_on_erasures_have_their_closed_form(J, more):
    def fixed_point(x):
        return x / (1 - (1 - x) ** (J + more - 1)) ** (J - 1)

    least = minimize_scalar(fixed_point, bounds=(1e-4, 1), options={"xatol": 1e-10}).fun
    found = mc.threshold(mc.Regular(J, J + more), ERASURES)
    assert found.interval[0] - 1e-7 <= least <= found.interval[1] + 1e-7
    assert found.limit == pytest.approx(J / (J + more))


@settings(max_examples=25)
@given(generators, st.integers(1, 6), st.booleans())
def test_any_protograph_with_unequal_parts_follows_the_plain_evolution(rng, iterations, punctures):
    edges = rng.integers(0, 3, (rng.integers(2, 4), 6))
    edges[:2, :5] += 1  # the last column may have any weight
    offsets, punctured = rng.choice([0, 0.02, 0.05], 3), [int(rng.integers(5))] * punctures
    channel, ensemble = mc.CopyOffsets(ERASURES, offsets), mc.Protograph(edges, punctured)
    found = mc.threshold(ensemble, channel, iterations=iterations, target=0.1)
    for x, side in zip(found.interval or [0], (1, -1) if found.interval else [-1], strict=True):
        erasures = np.repeat(np.minimum(x + offsets, 1), 2)
        erasures[punctured] = 1
        errors = erased_after(edges, erasures, iterations)[edges.sum(axis=0) > 1].mean() / 2
        assert side * (0.1 - errors) > -1e-12


@settings(max_examples=10)
@given(generators, st.sampled_from(["point", "offsets", "erased"]))
def test_an_md_code_has_a_channel_for_each_copy(rng, kind):
    od = lift(np.ones((3, 4), int), 13)
    md = mc.design(od, 4, (4, 2), method="random", seed=int(rng.integers(99))).code
    offsets = np.array([0, 0.1, 0, 0.3])
    options = {"erased_copy": 2} if kind == "erased" else {"vary": kind}
    found = mc.threshold(md, mc.CopyOffsets(mc.BEC(0.5), offsets), **options)
    for shift, decodes in ((-2e-3, True), (2e-3, False)):
        x = found.threshold + shift
        erasures = 0.5 + (x - 0.5) * offsets / 0.3 if kind == "offsets" else x + offsets
        erasures[2] = 1 if kind == "erased" else erasures[2]
        left = erased_after(protograph_of(md), np.repeat(erasures, 4), 600)
        assert (left.max() < 1e-9) == decodes


BASE = [[2, 1, 1, 0, 1, 1], [1, 1, 0, 2, 1, 1], [1, 1, 2, 1, 1, 0]]
LAYERS = [[1, 1, 1, 0, 1, 1], [1, 1, 0, 1, 1, 1], [1, 1, 1, 1, 0, 1], [0, 1, 1, 1, 1, 0]]


def z_channel(x):
    return mc.Transitions([[1 - x / 4, x / 4], [x, 1 - x]])


@pytest.mark.parametrize(
    ("edges", "channel", "decoder"),
    [
        (BASE, mc.AWGN(1), mc.Decoder()),
        (BASE, mc.CopyOffsets(mc.BSC(0.01), [0, 0.03, 0]), mc.Decoder()),
        (BASE, FLASH, mc.Decoder()),
        (BASE, z_channel, mc.Decoder()),
        (LAYERS, mc.AWGN(1), mc.Decoder(schedule="layered")),
        (BASE, mc.AWGN(1), mc.Decoder("min-sum", scale=0.8, offset=0.2)),
        (LAYERS, mc.AWGN(1), mc.Decoder("min-sum", "layered", bits=6, scale=0.75, clip=5)),
    ],
)
def test_the_real_decoder_has_the_predicted_errors_after_a_few_iterations(edges, channel, decoder):
    code, between = lift(edges, 4001), {"between": (0.001, 0.5)} if callable(channel) else {}
    found = mc.threshold(code, channel, decoder=decoder, iterations=3, target=0.04, **between)
    point = mc.simulate(code, found.channel, decoder=replace(decoder, iterations=3), max_frames=64)
    assert point.ber == pytest.approx(0.04, rel=0.03)


@pytest.mark.parametrize(("bits", "scale", "offset"), [(3, 1, 0), (4, 0.75, 0), (5, 1, 1)])
def test_integer_min_sum_counts_the_very_beliefs_of_the_decoder(bits, scale, offset):
    """A belief of 0 is half an error."""
    decoder = mc.Decoder("min-sum", bits=bits, scale=scale, offset=offset, iterations=2)
    code = lift(BASE, 4001)
    found = mc.threshold(code, mc.AWGN(1), decoder=decoder, iterations=2, target=0.05)
    sigma = found.channel.sigma(code)
    llr = 2 * np.random.default_rng(0).normal(1, sigma, (64, code.n)) / sigma**2
    beliefs = mc.decode(code, llr=llr, decoder=decoder).llr
    assert np.mean(1 - np.sign(beliefs)) / 2 == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize("q", [4, 8])
def test_sampling_agrees_with_the_exact_evolution_on_erasures(q, monkeypatch):
    ensemble = mc.Protograph([[2, 1, 1, 2], [1, 2, 2, 1]], q=q)
    exact = mc.threshold(ensemble, ERASURES)
    monkeypatch.setattr(api, "erasure_chance", lambda _: None)
    sampled = mc.threshold(ensemble, ERASURES, effort=0.1)
    assert (sampled.is_sampled, exact.is_sampled) == (True, False)
    assert sampled.interval[0] < exact.threshold < sampled.interval[1]
    assert sampled.interval[1] - sampled.interval[0] < 0.02
    assert sampled == mc.threshold(ensemble, ERASURES, effort=0.1)


def test_a_long_code_over_gf4_turns_at_its_threshold_on_flash():
    code = lift(np.ones((3, 9), int), 3001, q=4)
    found = mc.threshold(code, FLASH, effort=0.2)
    for factor, fer in ((0.97, 0), (1.03, 1)):
        at = found.channel_at(factor * found.threshold)
        assert mc.simulate(code, at, max_frames=8, iterations=100).fer == fer


def test_a_matrix_without_structure_gives_its_degree_distribution():
    code = replace(
        lift([[1, 1, 1, 1, 0, 1], [1, 2, 1, 1, 1, 0], [1, 1, 0, 3, 1, 1]], 31),
        structure=Structure(),
    )
    (columns, of_columns), (rows, of_rows) = (
        np.unique(np.repeat(each, each), return_counts=True)
        for each in (code.column_weights, code.row_weights)
    )
    x = np.linspace(1e-3, 1, 10_000)[:, None]
    answers = 1 - (1 - x) ** (rows - 1) @ of_rows / code.edges
    least = (x.ravel() / (answers[:, None] ** (columns - 1) @ of_columns / code.edges)).min()
    found = mc.threshold(code, ERASURES)
    assert found.threshold == pytest.approx(least, abs=2e-5)
    assert "degree distribution" in found.notes[0]


def test_relocation_leaves_the_threshold_of_equal_copies_alone():
    od = mc.sc_code(3, 7, 7, 1, 4)
    md = mc.design(od, 3, (4, 2), method="random").code
    own, coupled = (mc.threshold(each, ERASURES).threshold for each in (od, md))
    assert coupled == pytest.approx(own, abs=1e-5)


@pytest.mark.parametrize(
    ("pairs", "limit"), [((3, 6), 0.187), ((3, 9), 1.059), ((3, 15), 2.040), ((3, 30), 3.198)]
)
def test_published_capacity_limits_on_awgn(pairs, limit):
    assert mc.threshold(mc.Regular(*pairs), mc.AWGN(1), effort=0.01).limit == pytest.approx(
        limit, abs=1e-3
    )


@pytest.mark.parametrize(("reads", "limit"), [(1, 4.400), (2, 3.733), (3, 3.495), (5, 3.328)])
def test_published_capacity_limits_of_a_few_reads(reads, limit):
    """At rate 0.9, with the reads placed for most information."""

    def channel(db):
        def table(positive):
            edges = np.sort(np.r_[-np.inf, -positive, [0] * (reads % 2), positive, np.inf])
            return np.diff(stats.norm.cdf(edges, [[1], [-1]], (1.8 * 10 ** (db / 10)) ** -0.5))

        best = np.arange(1, reads // 2 + 1) / 4
        if reads > 1:
            best = minimize(lambda x: -information(table(x)).sum(), best).x
        return mc.Transitions(table(best))

    found = mc.threshold(mc.Regular(3, 30), channel, between=(8, 2), effort=0.01)
    assert found.limit == pytest.approx(limit, abs=2e-3)


def test_the_normal_approximation_on_the_bsc_has_its_closed_form():
    found, p, n = mc.threshold(mc.Regular(3, 6), mc.BSC(0.01)), 0.08, 1000
    capacity, dispersion = (
        1 - stats.entropy([p, 1 - p], base=2),
        p * (1 - p) * np.log2(1 / p - 1) ** 2,
    )

    def spare(fer):
        return n * capacity - np.sqrt(n * dispersion) * stats.norm.isf(fer) + np.log2(n) / 2 - n / 2

    expected = brentq(spare, 1e-12, 0.5, xtol=1e-18)
    assert found.normal_approximation(p, n) == pytest.approx(expected, rel=1e-6, abs=0)


def test_tables_of_transitions_are_a_family():
    tables = [mc.Transitions([[1 - p, p], [p, 1 - p]]) for p in (0.2, 0.01, 0.05)]
    found = mc.threshold(mc.Regular(3, 6), tables)
    assert (found.unit, found.threshold) == ("rber", pytest.approx(0.0841, abs=1e-4))
    short = mc.threshold(mc.Regular(3, 6), tables[1:])
    assert (short.threshold, short.in_figures(), found.beats(short)) == (None, "past 0.05", False)


def test_uncoupled_copies_do_not_survive_the_loss_of_one():
    found = mc.threshold(mc.couple(lift(np.ones((3, 6), int), 19), 3), ERASURES, erased_copy=1)
    assert (found.threshold, found.in_figures()) == (None, "none")
    assert "do not vanish" in found.notes[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.Regular(3, 3), "row weight"),
        (lambda: mc.Protograph([[1, -1, 2]]), "circulant"),
        (lambda: mc.Protograph([[1.5, 1, 2]]), "whole numbers"),
        (lambda: mc.Protograph([[1, 1], [1, 1]]), "no rate"),
        (lambda: mc.Protograph([[1, 1, 1]], [3]), "punctured"),
        (lambda: mc.threshold([[3, 3]], ERASURES), "Protograph"),
        (lambda: mc.threshold(mc.Regular(3, 6), 0.4), "needs a channel"),
        (lambda: mc.threshold(mc.Regular(3, 6), z_channel), "between"),
        (lambda: mc.threshold(mc.Regular(3, 6), z_channel(0.1)), "two or more"),
        (lambda: mc.threshold(mc.Regular(3, 6), ERASURES, vary="offsets"), "offsets"),
        (lambda: mc.threshold(mc.Regular(3, 6), ERASURES, erased_copy=0), "MD code"),
        (lambda: mc.threshold(mc.Regular(3, 6), ERASURES, decoder=mc.Decoder(window=3)), "window"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "options", [{"scale": 0.8}, {"bits": 4, "scale": 0.9, "schedule": "layered"}]
)
def test_a_long_code_over_gf_4_turns_at_the_threshold_of_min_sum(options):
    code, decoder = lift(BASE, 3001, q=4), mc.Decoder("min-sum", iterations=200, **options)
    found = mc.threshold(code, mc.AWGN(1), decoder=decoder, effort=0.1)
    assert found.interval[1] - found.interval[0] < 0.3
    for shift, fails in ((0.2, False), (-0.2, True)):
        channel = found.channel_at(found.threshold + shift)
        assert (mc.simulate(code, channel, decoder=decoder, max_frames=8).ber > 0.01) == fails
