"""The tables and figures of five papers, made again from our own models."""
