"""Operating models: the true stocks that procedures are tried on, with surveys."""
