"""The columns that carry material, and the program under construction that all rules add to."""
