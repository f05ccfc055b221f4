"""Exact dual solutions of the Delsarte hierarchy; docs/formats/delsarte.md defines them."""
