"""The rows and expressions of limits, targets and objectives."""
