"""Mixed-integer programs: a checked branch and bound, and heuristics that give it an incumbent."""
