"""Recorded runs into a comparison of variants: what they share, how they stand, and the page and exports."""
