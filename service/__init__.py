"""Use cases, storage and file formats."""
