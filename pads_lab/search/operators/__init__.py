"""Operators: each changes the state by one move."""
