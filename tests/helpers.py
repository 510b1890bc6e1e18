"""Random codes, and plain references that share no code with the product's own routes."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.stats import binomtest

import mdcodes as mc
from mdcodes.codes.circulants import from_circulants, with_random_weights
from mdcodes.codes.code import Structure
from mdtheory.naming import canonical_name

# The chance that one sampled comparison fails although the code is right. All are seeded.
FALSE_ALARM = 1e-6

generators = st.integers(0, 2**32).map(np.random.default_rng)
SCHEDULES = st.sampled_from(["flooding", "layered"])


def plausible(count, trials, probability):
    return binomtest(int(count), int(trials), float(probability)).pvalue > FALSE_ALARM


def same_rate(errors, frames, other_errors, other_frames):
    """Given the errors of both runs together, each run's share of them is binomial."""
    return plausible(errors, errors + other_errors, frames / (frames + other_frames))


def random_matrix(rng, m, n, weights, q=2):
    H = np.zeros((m, n), int)
    for column in H.T:
        weight = min(m, rng.choice(weights))
        column[rng.choice(m, weight, replace=False)] = rng.integers(1, q, weight)
    return H


@st.composite
def flat_codes(draw, fields=(2,), max_n=12):
    """Irregular, with empty rows and columns and 4-cycles, and sometimes more rows than columns."""
    weights = draw(st.sampled_from([(0, 1, 2, 3), (2, 3), (3,), (2, 3, 4, 5), (1, 2), (4,)]))
    m, n, q = draw(st.integers(1, 14)), draw(st.integers(1, max_n)), draw(st.sampled_from(fields))
    return mc.from_matrix(random_matrix(draw(generators), m, n, weights, q), q)


@st.composite
def structured_codes(draw, max_n=14, q=2):
    """QC and SC codes with composite circulant sizes, sums of circulants and short orbits."""
    rng, z, L = draw(generators), draw(st.sampled_from([2, 3, 4, 6])), draw(st.integers(1, 3))
    L = min(L, max_n // z)
    rows, columns = draw(st.integers(2, 3)), draw(st.integers(1, max_n // (z * L)))
    height = rows * (1 + (L > 1))
    cells = [
        (cell // z, j, cell % z)
        for j in range(columns)
        for cell in rng.choice(height * z, rng.choice([2, 3, 3, 4]), replace=False)
    ]
    i, j, powers = np.array(
        [(i + r * rows, j + r * columns, p) for r in range(L) for i, j, p in cells]
    ).T
    structure = Structure(z, L, rows * z * (L > 1))
    code = from_circulants((height + (L - 1) * rows, L * columns), i, j, powers, structure)
    return with_random_weights(code, q, 0)


@st.composite
def blueprints(draw, max_M=3):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    gamma, kappa, z, L, memory, M = (
        draw(st.integers(*ends)) for ends in ((2, 3), (2, 4), (1, 5), (1, 4), (0, 2), (1, max_M))
    )
    partition, powers, moves = (
        rng.integers(0, size, (gamma, kappa)) for size in (memory + 1, z, M)
    )
    powers[1:][rng.random((gamma - 1, kappa)) < draw(st.sampled_from([0, 0.2]))] = -1
    return mc.Blueprint(partition, powers, moves, z=z, L=L, M=M, memory=memory)


@st.composite
def min_sums(draw, widths=(None, *range(3, 9))):
    bits, schedule = draw(st.sampled_from(widths)), draw(SCHEDULES)
    saturating = bits and schedule == "layered" and draw(st.booleans())
    return mc.Decoder(
        "min-sum",
        schedule,
        iterations=5,
        scale=draw(st.sampled_from([1, 0.825, 0.75, 0.5])),
        offset=draw(st.sampled_from([0, 0.3, 1])),
        bits=bits,
        belief_bits=bits + draw(st.integers(1, 2)) if saturating else None,
        clip=draw(st.sampled_from([None, 3, 7.5])),
    )


def describe_set(H, columns, leafless=False):
    """The (a, d1, name) of a connected elementary set, if it meets Definition 1 or is leafless."""
    part = H[:, list(columns)]
    degree = part.sum(axis=1)
    needed = 1 if leafless else part[degree == 1].sum(axis=0)
    if degree.max() > 2 or (part[degree == 2].sum(axis=0) <= needed).any():
        return None
    edges = [tuple(np.flatnonzero(row).tolist()) for row in part[degree == 2]]
    if not nx.is_connected(nx.Graph(edges)):
        return None
    return len(columns), int((degree == 1).sum()), canonical_name(edges, part.sum(axis=0).tolist())


def all_absorbing_sets(code, max_a, max_d1, leafless=False):
    H = (code.to_numpy() != 0).astype(int)
    subsets = (s for a in range(1, max_a + 1) for s in combinations(range(code.n), a))
    kinds = ((s, describe_set(H, s, leafless)) for s in subsets)
    return {s: kind for s, kind in kinds if kind and kind[1] <= max_d1}


def plain_census(code, max_a, max_d1):
    """Branch on one open check at a time. It reaches larger codes than trying every subset."""
    H = code.to_numpy() != 0
    checks_of = [set(np.flatnonzero(column).tolist()) for column in H.T]
    nodes_of = [np.flatnonzero(row).tolist() for row in H]
    found = Counter()

    def grow(nodes, open_checks, closed, frozen):
        if not open_checks:
            if all(2 * len(checks_of[v] & frozen) < len(checks_of[v]) for v in nodes):
                found[len(nodes), len(frozen)] += 1
            return
        check = min(open_checks)
        (owner,) = (v for v in nodes if check in checks_of[v])
        if len(frozen) < max_d1 and 2 * len(checks_of[owner] & frozen) + 2 < len(checks_of[owner]):
            grow(nodes, open_checks - {check}, closed | {check}, frozen | {check})
        for v in nodes_of[check] if len(nodes) < max_a else ():
            if v > nodes[0] and v not in nodes and not checks_of[v] & closed:
                own = checks_of[v]
                grow([*nodes, v], open_checks ^ own, closed | open_checks & own, frozen)

    for root in range(code.n):
        grow([root], checks_of[root], set(), set())
    return dict(found)


def noisy(code, words, sigma, rng):
    """The likelihoods of words that were sent bit by bit on AWGN."""
    bits = np.arange(code.q)[:, None] >> np.arange(code.gf.p) & 1
    received = 1 - 2 * bits[words] + rng.normal(0, sigma, (*words.shape, code.gf.p))
    return np.exp(received @ (1 - 2 * bits).T / sigma**2)


def random_codewords(code, count, rng):
    encoder = mc.Encoder(code)
    return encoder.encode(rng.integers(0, code.q, (count, encoder.k)))


def noisy_llr(code, count, sigma, rng):
    return 2 * rng.normal(1 - 2.0 * random_codewords(code, count, rng), sigma) / sigma**2


def uneven_code(rng, q=2):
    """With every column weight that has a path of its own, an empty row, and one of weight 1."""
    H = random_matrix(rng, 24, 48, (0, 1, 2, 2, 3, 3, 3, 3, 4, 7, 12), q)
    H[0], H[1] = 0, np.arange(48) == 5
    return mc.from_matrix(H, q)


def tanner_graph(code):
    return nx.Graph((int(j), ~int(i)) for i, j in zip(code.rows, code.columns, strict=True))


def tanner_code():
    """Tanner, Sridhara and Fuja's (155, 64) code, whose block (i, j) has power 5^i·2^j mod 31."""
    i, j = np.indices((3, 5)).reshape(2, -1)
    return from_circulants((3, 5), i, j, 5**i * 2**j, Structure(z=31))


def code_of_checks(checks):
    H = np.zeros((len(checks), 1 + max(map(max, checks))), int)
    for row, nodes in zip(H, checks, strict=True):
        row[list(nodes)] = 1
    return mc.Code(*H.shape, *H.nonzero(), H[H > 0])
