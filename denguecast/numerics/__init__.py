"""Arithmetic on series that several stages share."""
