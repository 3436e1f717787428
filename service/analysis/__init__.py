"""One record, from its file to its result, with no database involved."""
