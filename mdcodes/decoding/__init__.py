"""Sum-product decoding: the vector decoder, and a plain reference beside it."""
