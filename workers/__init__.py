"""Running jobs, in the embedded process pool or through Dramatiq."""
