"""Figures for reports and studies. Matplotlib is slow to load: import these only to draw."""
