"""Lists of each stop's nearest sites."""
