"""Monte Carlo on the raw definition of the Maynard quotient."""
