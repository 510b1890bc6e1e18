"""Decoders: the vector kernels, and a plain reference beside each."""
