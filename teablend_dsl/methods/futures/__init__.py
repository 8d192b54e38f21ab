"""Plans for a plant with scenarios."""
