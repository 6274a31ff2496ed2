"""The verbs that make recorded runs, and draw conclusions from them."""
