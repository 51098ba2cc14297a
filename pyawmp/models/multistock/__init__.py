"""Breeding stocks that mix in sub-areas, as in the RMP's trials by areas."""
