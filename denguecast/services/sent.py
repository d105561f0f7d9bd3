from denguecast.store.disk import digest  # noqa: F401
