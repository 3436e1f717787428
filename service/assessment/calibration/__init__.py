"""Calibrating a turbine from its own records, and adopting what is found."""
