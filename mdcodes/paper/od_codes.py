"""Codes with the parameters of the paper's OD codes. The authors' matrices are not published."""

from mdcodes.codes.circulants import with_coupling_length, with_random_weights
from mdcodes.codes.code import Code
from mdcodes.codes.construction import oo_cpo_code
from mdcodes.designs.block import block_code


def od1(seed: int = 0) -> Code:
    """OD Code 1: an SC code over GF(4), of 5054 bits and rate 0.82."""
    return oo_cpo_code(gamma=3, kappa=19, z=19, memory=1, L=7, q=4, seed=seed)


def od2(seed: int = 0) -> Code:
    """OD Code 2: a binary block code with γ = 4, of 4240 bits and rate 0.90."""
    return block_code(gamma=4, rows=8, kappa=80, z=53, seed=seed)


def od3(seed: int = 0) -> Code:
    """OD Code 3: the block of OD Code 1, coupled three times as long."""
    return with_random_weights(with_coupling_length(od1(seed), L=21), q=4, seed=seed)


def journal_od(seed: int = 0) -> Code:
    """The journal version's OD Code 2: a binary SC code with γ = 4, of 1734 bits.

    Its powers are random, as those of OO-CPO mostly leave no (4, 4) set to design against.
    """
    return oo_cpo_code(gamma=4, kappa=17, z=17, memory=1, L=6, seed=seed, random_powers=True)
