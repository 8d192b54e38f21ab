"""Sites, depots, markets and lanes, and what each block states `at` them."""
