"""Background work, with the job table as the only truth."""
