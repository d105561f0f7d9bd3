"""Opt-in calls to outside services. Nothing else in the library uses the network."""
