"""The model's data as grids, and what typing in one of their cells means."""
