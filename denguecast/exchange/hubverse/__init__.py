"""Exporting to the hubverse: as a hub of our own, or into someone else's."""
