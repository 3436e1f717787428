"""The demonstration farm and its simulated data."""
