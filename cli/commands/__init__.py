"""One module per command; each defines `register(app)` and imports its numerics lazily."""
