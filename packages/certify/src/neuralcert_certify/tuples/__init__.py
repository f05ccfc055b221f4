"""Admissible tuples, and the prime-gap bounds that they give."""
