"""The database, the store, jobs, the roll-up tree, keys, audit, settings and logs."""
