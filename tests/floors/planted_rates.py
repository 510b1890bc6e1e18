"""The rate of the failures on some known sets of bits, with no help from `floor`.

The noise on one set is drawn from one stratum at a time, and the rest of the frame has ordinary
noise. A failure is credited to the sets on which it has most noise, so that none counts twice.
"""

from itertools import pairwise

import numpy as np
import scipy.sparse
from scipy.stats import beta, binom, norm

import mdcodes as mc

RISK = 1e-4  # that one count of planted frames overstates their failures


def planted_rate(code, sets, channel, decoder, rng, frames=400):
    """An estimate and a lower bound. Each row of `sets` has the bits of one set."""
    if isinstance(channel, mc.BEC):
        return np.full(2, erased_rate(sets, channel.erasure))
    strata = flipped if isinstance(channel, mc.BSC) else shifted
    rates, at = np.zeros(2), np.arange(frames)
    own = rng.integers(len(sets), size=frames)
    for chance, llr in strata(channel, (frames, code.n * code.gf.p), sets[own], rng):
        failed = fails(code, llr.astype(np.float32), decoder)
        beliefs = llr[failed][:, sets].sum(axis=2).round(6)
        noisiest = beliefs == beliefs.min(axis=1, keepdims=True)
        failures = (noisiest[at[: len(beliefs)], own[failed]] / noisiest.sum(axis=1)).sum()
        fewest = beta.ppf(RISK, failures, frames - failures + 1) if failures else 0
        rates += len(sets) * chance * np.array([failures / frames, fewest])
    return rates


def flipped(channel, shape, own, rng):
    """A stratum has k errors on the set, from about a half of it on."""
    p, (frames, a) = channel.crossover, own.shape
    for k in range(max(1, a // 2 - 1), a + 1):
        flips = rng.random(shape) < p
        flips[np.arange(frames)[:, None], own] = rng.random((frames, a)).argsort(axis=1) < k
        yield binom.pmf(k, a, p), np.where(flips, -1, 1) * np.log((1 - p) / p)


def shifted(channel, shape, own, rng):
    """A stratum has the sum of the set's noise in one range, around that which cancels its bits."""
    sigma, (frames, a) = (2 * 10 ** (channel.esn0_db / 10)) ** -0.5, own.shape
    tails = norm.sf([*(np.sqrt(a) / sigma + np.arange(-2.5, 0.6, 0.25)), np.inf])
    for high, low in pairwise(tails):
        noise, on_set = rng.standard_normal(shape), rng.standard_normal((frames, a))
        along = norm.isf(rng.uniform(low, high, (frames, 1))) / np.sqrt(a)
        noise[np.arange(frames)[:, None], own] = on_set - on_set.mean(axis=1, keepdims=True) - along
        yield high - low, 2 * (1 + sigma * noise) / sigma**2


def fails(code, llr, decoder):
    if code.q == 2:
        return mc.decode(code, llr=llr, decoder=decoder).words.any(axis=1)
    bits = np.arange(code.q) >> np.arange(code.gf.p)[:, None] & 1
    logs = -llr.reshape(len(llr), code.n, -1) @ bits.astype(np.float32)
    likelihoods = np.exp(logs - logs.max(axis=2, keepdims=True))
    return mc.decode(code, likelihoods, decoder=decoder).words.any(axis=1)


def erased_rate(sets, erasure):
    """Bonferroni's bound on the chance that all of one of these stopping sets is erased."""
    count, a = sets.shape
    held = scipy.sparse.csr_array((np.ones(sets.size), sets.ravel(), a * np.arange(count + 1)))
    shared = scipy.sparse.triu(held @ held.T, 1).data
    both = (erasure ** (2 * a - shared)).sum() + count**2 / 2 * erasure ** (2 * a)
    return count * erasure**a - both
