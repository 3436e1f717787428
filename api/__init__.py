"""The REST interface and the dashboard pages."""
