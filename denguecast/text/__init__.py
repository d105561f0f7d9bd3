"""Sentences for people, which stay translatable until they are shown."""
