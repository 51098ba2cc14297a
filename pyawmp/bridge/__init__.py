"""The functions that `pyawmp.legacy` offers, and what they return."""
