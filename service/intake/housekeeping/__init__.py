"""Deleting turbines and unused definitions, and pruning raw files."""
