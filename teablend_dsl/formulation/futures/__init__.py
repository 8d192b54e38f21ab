"""Scenarios side by side, tied by what is committed: the extensive form of a two-stage stochastic program."""
