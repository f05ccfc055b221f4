"""Bounds on codes: the Delsarte hierarchy, and the search for a better configuration."""
