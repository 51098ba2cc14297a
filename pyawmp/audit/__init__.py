"""Comparing outputs, and rerunning archives."""
