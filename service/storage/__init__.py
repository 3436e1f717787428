"""The database, its tables, and the store for raw records and reports."""
