"""The RMP's rules for areas, around any single-stock rule.

`areas` defines them, `pooling` gives each its own catches and surveys, and `steps` goes
from the rule's limits to the final ones. `management` makes one assessment with those,
and `procedure` says when.
"""
