"""Flooding FFT-QSPA in double precision, for reading and for testing the vector decoder."""

import numpy as np
from scipy.linalg import hadamard

from mdcodes.codes.code import Code
from mdcodes.common import Array

# Double precision resolves no smaller probability after the transform: an LLR of 36.
SATURATION = 2.0**-52


def reference_decode(code: Code, likelihoods: Array, iterations: int = 50) -> tuple[Array, int]:
    """The decided word and the iterations spent, for one n × q table of likelihoods."""
    q, edge = code.q, np.arange(code.edges)[:, None]
    transform = hadamard(q)
    weighted = code.gf.products[code.values]  # [edge, x]: the term h·x that the check sees
    log_prior = np.log(np.maximum(np.asarray(likelihoods, float), np.finfo(float).tiny))
    log_answers = np.zeros((code.edges, q))

    for iteration in range(iterations + 1):
        log_belief = log_prior.copy()
        np.add.at(log_belief, code.columns, log_answers)
        word = q - 1 - log_belief[:, ::-1].argmax(axis=1)
        if iteration == iterations or not code.syndrome(word).any():
            break
        extrinsic = log_belief[code.columns] - log_answers
        terms = np.empty((code.edges, q))
        terms[edge, weighted] = np.exp(extrinsic - extrinsic.max(axis=1, keepdims=True))
        spectra = terms @ transform / terms.sum(axis=1, keepdims=True)
        answers = _product_of_the_others(code, spectra) @ transform / q
        log_answers = np.log(np.maximum(answers[edge, weighted], SATURATION))
    return word, iteration


def _product_of_the_others(code: Code, spectra: Array) -> Array:
    """For each edge, the product over the other edges of its check."""
    graph, degrees = code.graph, code.row_weights
    products = np.empty_like(spectra)
    for degree in np.unique(degrees[degrees > 0]):
        edges = graph.row_entries[graph.row_start[:-1][degrees == degree, None] + np.arange(degree)]
        padded = np.pad(spectra[edges], ((0, 0), (1, 1), (0, 0)), constant_values=1)
        before = np.cumprod(padded, axis=1)[:, :-2]
        after = np.cumprod(padded[:, ::-1], axis=1)[:, ::-1][:, 2:]
        products[edges] = before * after
    return products
