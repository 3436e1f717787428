"""What the loads mean: damage, life, foundation, sensor health and alarms."""
