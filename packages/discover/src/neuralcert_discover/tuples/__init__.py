"""Narrow admissible tuples."""
