"""Declarations to a checked plant: names resolved, numbers evaluated."""
