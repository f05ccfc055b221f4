"""Figures from certificates and candidates. They need the `plot` extra."""
