"""The verbs that look after recorded runs."""
