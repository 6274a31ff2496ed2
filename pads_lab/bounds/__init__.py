"""Proofs of how good an answer can be."""
