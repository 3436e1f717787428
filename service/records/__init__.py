"""Stored records: taking them in, analysing them, and handing them out."""
