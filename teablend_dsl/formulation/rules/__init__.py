"""The rows that the fields of the plant stand for. Each file is one family of fields."""
