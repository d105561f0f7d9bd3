"""From tables to records of place, date and value."""
