"""What users send, from file to row: records, SCADA, hindcasts and new revisions."""
