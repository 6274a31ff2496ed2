"""Distances between points, by formula, with a k-d tree to find the near ones."""
