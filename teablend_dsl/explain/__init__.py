"""Why there is no plan, and what holds a plan's objective where it is."""
