"""The verbs about one answer to one instance: solve, check, bound and plot."""
