"""The payoff table, the fuzzy methods and the frontier."""
