"""The client behind `mudline demo`."""
