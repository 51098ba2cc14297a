"""Operating models: the true stocks on which procedures are tried, and their surveys."""
