"""Choosing the relocations that turn an OD code into an MD code."""
