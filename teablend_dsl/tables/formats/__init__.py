"""A file's bytes to its cells."""
