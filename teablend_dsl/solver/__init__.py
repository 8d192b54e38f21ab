"""LP files to values and duals. The only user of highspy."""
