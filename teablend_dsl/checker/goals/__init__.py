"""Limits and objectives, read into linear forms."""
