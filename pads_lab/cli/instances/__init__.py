"""The verbs that make, convert and describe instances."""
