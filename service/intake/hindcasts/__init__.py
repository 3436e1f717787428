"""Hindcasts: reading and storing them, and what a turbine takes from its site's."""
