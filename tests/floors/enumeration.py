"""The frame error rate on the BSC, by decoding every light pattern of flips."""

from itertools import chain, combinations, islice

import numpy as np
from scipy.stats import binom

import mdcodes as mc

BATCH = 20_000


def enumerated_fer(code, p, heaviest, decoder=None):
    """Bounds: the chance of the failing patterns, and that plus the chance of all heavier ones."""
    width, fer = code.gf.p, 0
    bits, values = code.n * width, np.arange(code.q)
    distances = sum((values[:, None] ^ values) >> bit & 1 for bit in range(width))
    likelihoods = (p / (1 - p)) ** distances
    for weight in range(1, heaviest + 1):
        patterns = combinations(range(bits), weight)
        while len(flips := np.fromiter(chain.from_iterable(islice(patterns, BATCH)), int)):
            rows = np.arange(len(flips)) // weight
            received = np.zeros((rows[-1] + 1, code.n), np.uint8)
            np.add.at(received, (rows, flips // width), 1 << flips % width)
            words = mc.decode(code, likelihoods.astype(np.float32)[received], decoder=decoder).words
            fer += words.any(axis=1).sum() * p**weight * (1 - p) ** (bits - weight)
    return fer, fer + binom.sf(heaviest, bits, p)
