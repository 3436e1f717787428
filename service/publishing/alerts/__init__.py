"""Telling people and programs, by e-mail or webhook, when an alarm changes."""
