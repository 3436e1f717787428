"""How far a turbine's data can be trusted over time, read from the roll-ups."""
