"""The turbine as built and as installed: what is uncertain, and what its records tell of it."""
