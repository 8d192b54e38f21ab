"""A sheet of cells to values: where the header is, and how the numbers are spelt."""
