"""Statistics, leaderboards and pictures."""
