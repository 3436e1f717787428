"""Reports, exports and metrics."""
