"""Hand `simulate` and `floor` a decoder of your own: here min-sum from the PyPI package ldpc."""

import numpy as np
import scipy.sparse
from ldpc import BpDecoder
from scipy.special import expit

import mdcodes as mc


def ldpc_min_sum(code: mc.Code, scale: float, iterations: int) -> mc.OwnDecoder:
    H = scipy.sparse.csr_matrix(code.to_scipy())

    def decode(llr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # It is made here, because it could not be pickled for a cluster.
        theirs = BpDecoder(
            H,
            error_rate=0.1,
            max_iter=iterations,
            bp_method="minimum_sum",
            ms_scaling_factor=scale,
            input_vector_type="syndrome",
        )
        # ldpc finds the flips of the hard decisions, from their syndrome and their chances.
        words, spent = (llr < 0).astype(np.uint8), np.zeros(len(llr), int)
        for at, word in enumerate(words):
            if (syndrome := H @ word % 2).any():
                theirs.update_channel_probs(expit(-abs(llr[at])))
                word ^= theirs.decode(syndrome)
                spent[at] = theirs.iter
        return words, spent

    return mc.OwnDecoder(decode, f"ldpc min-sum, scale {scale}", iterations=iterations)


if __name__ == "__main__":
    code = mc.array_code(3, 11)
    for decoder in (ldpc_min_sum(code, 0.75, 20), mc.Decoder("min-sum", scale=0.75, iterations=20)):
        print(decoder)
        print(" ", mc.simulate(code, mc.AWGN(4), decoder=decoder))
        print(" ", mc.floor(code, mc.AWGN(8), decoder=decoder, effort=0.05))
