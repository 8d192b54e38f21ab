"""The kinds of table, each read into declarations: sources and products, specifications, recipes."""
