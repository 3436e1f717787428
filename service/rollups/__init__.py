"""Summaries of a turbine by day, month, year and life, refreshed only where changed."""
