"""A plan followed through the plant one number at a time, and held against every rule."""
