"""Chance constraints, which are second-order cones, by outer approximation."""
