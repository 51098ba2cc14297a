"""How limits become removals."""
