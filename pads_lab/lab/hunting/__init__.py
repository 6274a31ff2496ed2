"""The search for kinds of instance on which one variant loses to another, and the suite that it leaves behind."""
