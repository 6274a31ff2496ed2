"""Two variants in paired runs: which instances they get, and the estimate that says when to stop."""
