"""Running frames, their statistics, and the results file."""
