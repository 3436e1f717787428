"""What about a turbine deserves an operator's attention. To add a kind, start at `kinds.py`."""
