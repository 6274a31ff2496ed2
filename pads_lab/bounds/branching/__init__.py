"""Branch and bound on the sites."""
