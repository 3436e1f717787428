"""Reports on a turbine or the fleet: their content, their three forms, and their schedules."""
