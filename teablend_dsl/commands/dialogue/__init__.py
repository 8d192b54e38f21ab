"""The prompts of `explore` and `choose`."""
