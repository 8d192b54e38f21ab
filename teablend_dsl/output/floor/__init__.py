"""The batch sheets: a page for each load, to weigh from."""
