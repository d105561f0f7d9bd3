"""Every count as a dated statement, and what was known on a day."""
