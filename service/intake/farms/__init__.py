"""A whole farm, from one base turbine and a table of positions."""
