"""MANRES 9, the statistics program of MANTST."""
