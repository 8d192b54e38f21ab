"""Each table of results, defined once. Every writer takes its figures from these."""
