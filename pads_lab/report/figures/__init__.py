"""The leaderboard's figures, one a file."""
