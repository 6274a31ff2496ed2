"""Progress bars and summaries of work under way, for terminals, logs and notebooks."""
