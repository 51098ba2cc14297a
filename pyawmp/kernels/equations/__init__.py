"""The papers' equations that the Python back end and the procedures both need.

Nothing here imports a back end.
"""
