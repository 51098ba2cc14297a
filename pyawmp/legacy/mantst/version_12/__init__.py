"""Where MANTST 12 and MANRES 8 differ from the later versions."""
