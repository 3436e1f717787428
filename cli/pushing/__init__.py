"""The client behind `mudline push`."""
