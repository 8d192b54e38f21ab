"""Scenarios, and what is committed before one of them comes true."""
