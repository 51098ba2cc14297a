"""Procedures: the rules that turn catches and surveys into limits."""
