"""From files, as people save them, to one validated weekly table."""
