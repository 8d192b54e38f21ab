"""A program to CPLEX-LP text, through Jinja templates."""
