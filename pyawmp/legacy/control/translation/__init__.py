"""What the two programs share in turning a deck into a trial, and back."""
