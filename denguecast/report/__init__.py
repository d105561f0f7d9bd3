"""Figures and the HTML bulletin."""
