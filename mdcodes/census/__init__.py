"""Exhaustive counts of the absorbing sets and cycles in a code."""
