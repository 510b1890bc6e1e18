"""Channel models, and the noise that they give a frame."""
