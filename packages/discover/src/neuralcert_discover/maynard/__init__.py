"""Trial functions for the Maynard–Tao constants M_{k,ε}."""
