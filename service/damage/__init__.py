"""Accumulated damage: in total, over time and across the fleet."""
