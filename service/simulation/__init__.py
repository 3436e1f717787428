"""Simulated signals as files: single records and synthetic seas."""
