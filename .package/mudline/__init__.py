"""Mudline: virtual sensing and fatigue monitoring for offshore wind turbines."""
