"""Models, band configurations and turbines, kept as immutable revisions."""
