"""CSV files and workbooks to the same declarations that blocks give."""
