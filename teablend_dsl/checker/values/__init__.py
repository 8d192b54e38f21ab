"""Numbers, their units, and arithmetic on them."""
