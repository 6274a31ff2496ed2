"""A map of an instance and an answer."""
