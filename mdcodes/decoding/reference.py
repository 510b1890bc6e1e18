"""FFT-QSPA in double precision, for reading and for testing the vector kernels."""

import numpy as np
from scipy.linalg import hadamard
from scipy.special import softmax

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


def layered_reference(
    code: Code, likelihoods: Array, iterations: int = 50, saturation: float = SATURATION
) -> tuple[Array, int]:
    """The last beliefs and the iterations spent, where each row sees what those before it left."""
    q, transform, weighted = code.q, hadamard(code.q), code.gf.products[code.values]
    log_belief = np.log(np.maximum(np.asarray(likelihoods, float), np.finfo(float).tiny))
    log_answers = np.zeros((code.edges, q))
    for iteration in range(1, iterations + 1):
        for edges in np.split(code.graph.row_entries, code.graph.row_start[1:-1]):
            extrinsic = log_belief[code.columns[edges]] - log_answers[edges]
            terms = np.empty_like(extrinsic)
            for k, edge in enumerate(edges):
                terms[k, weighted[edge]] = softmax(extrinsic[k])
            for k, edge in enumerate(edges):
                answer = np.delete(terms @ transform, k, axis=0).prod(axis=0) @ transform / q
                log_answers[edge] = np.log(np.maximum(answer[weighted[edge]], saturation))
            log_belief[code.columns[edges]] = extrinsic + log_answers[edges]
        if iteration == iterations or not code.syndrome(log_belief.argmax(axis=1)).any():
            break
    return softmax(log_belief, axis=1), iteration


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
