"""What the two programs share in making their draws."""
