"""A period's loads, with their source and method version, and the jobs that obtain them."""
