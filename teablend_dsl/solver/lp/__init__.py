"""Linear programs: solving one, and solving many that differ a little."""
