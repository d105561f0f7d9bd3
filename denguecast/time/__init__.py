"""Weeks and months: the step of a series, and calendars."""
