"""The demonstration farm and its year of simulated data."""
