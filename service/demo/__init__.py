"""Simulated data as files: single records, synthetic seas and the demonstration farm."""
