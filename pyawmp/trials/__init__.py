"""Trials: their schema, their files, and the catalogue."""
