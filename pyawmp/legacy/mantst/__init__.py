"""MANTST 14, which runs the RMP's single-stock trials."""
