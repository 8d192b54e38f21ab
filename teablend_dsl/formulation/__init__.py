"""A plant to a linear program in arrays. Every row knows the statement that it stands for."""
