"""The decoders written plainly, for reading and for testing the vector kernels."""

from collections.abc import Iterator
from functools import lru_cache, partial, reduce
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from scipy.linalg import hadamard
from scipy.special import softmax

from mdcodes.channels.rng import log
from mdcodes.codes.code import Code
from mdcodes.common import Array
from mdcodes.decoding.decoder import Decoder
from mdcodes.decoding.rules import RULES
from mdcodes.decoding.rules.base import LARGEST_LLR, LEAST_LIKELIHOOD
from mdcodes.decoding.rules.min_sum import answer_sizes, largest_size

# Double precision resolves no smaller probability after the transform: an LLR of 36.
SATURATION = 2.0**-52


def reference_decode(code: Code, likelihoods: Array, iterations: int = 50) -> tuple[Array, int]:
    """FFT-QSPA: the decided word and the iterations spent, for an n × q table of likelihoods."""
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


class Step(NamedTuple):
    """The state after one iteration. The `answers` of the checks are in the order of the rows."""

    answers: Array
    beliefs: Array
    word: Array
    converged: bool


@lru_cache(maxsize=2)
def layers(code: Code) -> list[Array]:
    """``[row, place]``: the edges of consecutive rows that share no column, and so may run at once.

    The edges are numbered in the order of the rows.
    """
    groups, taken = list[list[range]](), set[int]()
    for edges in filter(None, starmap(range, pairwise(code.graph.row_start.tolist()))):
        columns = set(code.graph.variables[edges].tolist())
        if not groups or len(edges) != len(groups[-1][0]) or taken & columns:
            groups.append([])
            taken = set()
        groups[-1].append(edges)
        taken |= columns
    return [*map(np.array, groups)]


def read_sizes(llr: Array, bits: int, clip: float) -> Array:
    largest = 2 ** (bits - 1) - 1
    scaled = np.abs(llr, dtype=np.float32) * np.float32(largest / clip) + np.float32(0.5)
    return np.asarray(np.minimum(np.floor(scaled), largest), int)


def reference_steps(code: Code, llr: Array, decoder: Decoder) -> Iterator[Step]:
    """Binary decoding on log-likelihood ratios, by any rule. It defines the integer arithmetic."""
    reads: Array = np.asarray(llr, (rule := RULES[decoder.rule]).reference_type)
    if decoder.bits:
        reads = np.where(llr > 0, 1, -1) * read_sizes(llr, decoder.bits, decoder.saturation)
    limit = 2 ** (decoder.belief_bits - 1) - 1 if decoder.belief_bits else None
    held = partial(np.clip, a_min=-limit, a_max=limit) if limit else np.asarray
    layered = decoder.schedule == "layered"
    beliefs, answers = reads.copy(), np.zeros(code.edges, reads.dtype)
    for _ in range(decoder.iterations):
        sums = reads.copy()
        for edges in layers(code):
            columns = code.graph.variables[edges]
            messages = held(beliefs[columns] - answers[edges])
            signs = np.where(messages < 0, -1, 1)
            for k in range(edges.shape[1]):
                sizes = rule.reference_sizes(np.delete(abs(messages), k, axis=1), decoder)
                answers[edges[:, k]] = np.delete(signs, k, axis=1).prod(axis=1) * sizes
            if layered:
                beliefs[columns] = held(messages + answers[edges])
            else:
                sums[columns] += answers[edges]
        beliefs = beliefs if layered else sums
        word = np.where(beliefs == 0, llr <= 0, beliefs < 0).astype(np.uint8)
        yield Step(answers.copy(), beliefs.copy(), word, converged := not code.syndrome(word).any())
        if converged:
            return


def read_costs(likelihoods: Array, decoder: Decoder) -> Array:
    """``[column, value]``. Our own logarithm has the same last bit on every machine."""
    logs = np.asarray(log(np.maximum(likelihoods, LEAST_LIKELIHOOD, dtype=np.float32)))
    costs = logs.max(axis=-1, keepdims=True) - logs
    if not decoder.bits:
        return np.asarray(costs, float)
    largest = largest_size(decoder, costs.shape[-1])
    scaled = costs * np.float32(largest / decoder.saturation) + np.float32(0.5)
    return np.asarray(np.minimum(np.floor(scaled), largest), int)


def reference_costs(code: Code, likelihoods: Array, decoder: Decoder) -> Iterator[Step]:
    """Min-sum over GF(4) and up. It defines the integer arithmetic."""
    reads, graph, values = read_costs(likelihoods, decoder), code.graph, np.arange(code.q)
    largest = largest_size(decoder, code.q) if decoder.bits else LARGEST_LLR
    limit = 2**decoder.belief_bits - 1 if decoder.belief_bits else None
    certain = np.where(values, largest, 0)[None]

    def convolved(a: Array, b: Array) -> Array:
        return np.asarray((a[:, None] + b[:, values[:, None] ^ values]).min(axis=2))

    def shrunk(costs: Array) -> Array:
        if decoder.bits:
            return np.asarray(answer_sizes(decoder, code.q)[costs])
        return np.asarray((costs * decoder.scale - decoder.offset).clip(0, decoder.saturation))

    beliefs, answers = reads.copy(), np.zeros((code.edges, code.q), reads.dtype)
    for _ in range(decoder.iterations):
        sums = reads.copy()
        for edges in layers(code):
            columns = graph.variables[edges]
            weighted = code.gf.products[code.values[graph.row_entries[edges]]]  # h·x for each x
            messages = beliefs[columns] - answers[edges]
            messages -= messages.min(axis=2, keepdims=True)
            terms = np.take_along_axis(messages, np.argsort(weighted), axis=2).swapaxes(0, 1)
            for k in range(edges.shape[1]):
                others = reduce(convolved, np.delete(terms, k, axis=0), certain)
                answers[edges[:, k]] = shrunk(np.take_along_axis(others, weighted[:, k], axis=1))
            if decoder.schedule == "layered":
                beliefs[columns] = (messages + answers[edges]).clip(0, limit)
            else:
                sums[columns] += answers[edges]
        beliefs = beliefs if decoder.schedule == "layered" else sums
        is_least = beliefs == beliefs.min(axis=1, keepdims=True)
        word = (code.q - 1 - is_least[:, ::-1].argmax(axis=1)).astype(np.uint8)
        converged = bool(is_least.sum() == code.n and not code.syndrome(word).any())
        yield Step(answers.copy(), beliefs.copy(), word, converged)
        if converged:
            return
