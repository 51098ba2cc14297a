"""A fin whale deck as a multi-stock trial, and the way back."""
