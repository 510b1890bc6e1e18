"""Pictures of structures, matrices, channels and error rates."""
