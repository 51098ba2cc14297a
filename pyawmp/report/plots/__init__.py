"""Matplotlib figures. `kinds.py` names those that results can draw."""
