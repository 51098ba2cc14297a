"""Trial files: reading, extending and writing them, and the catalogue."""
