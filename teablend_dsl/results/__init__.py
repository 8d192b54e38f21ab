"""Values to a plan in the planner's words, and its audit."""
