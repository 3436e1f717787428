"""The engineering: pure functions and frozen values in SI units."""
