"""The figures of the leaderboard and of a study."""
