"""What the legacy programs have in common."""
