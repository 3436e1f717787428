"""SCADA tables: wind, yaw, state and waves that attach to records by time."""
