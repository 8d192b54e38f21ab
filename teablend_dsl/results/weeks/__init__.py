"""From week to week: a plan's id, its file, what it hands over to the next, and how two plans differ."""
