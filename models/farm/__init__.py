"""Loads that a few turbines measure, carried through the beam of every other position."""
