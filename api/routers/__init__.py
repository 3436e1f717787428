"""One module per resource; each defines `router`, which the app picks up."""
