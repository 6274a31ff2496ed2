"""The Python side of a search: a run's limits and records, and the components plugged into its compiled loops."""
