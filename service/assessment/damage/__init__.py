"""Accumulated damage, in total and over time."""
