"""Lower bounds on the Maynard constant M_{k,ε}."""
