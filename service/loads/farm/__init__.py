"""Loads that are inferred from the records of leaders."""
