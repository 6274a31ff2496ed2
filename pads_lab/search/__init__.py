"""The search state, the engines and their components."""
