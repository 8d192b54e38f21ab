"""The search for a global optimum where a mix has one recipe and several users."""
