"""People's tables of catches and surveys, however they were saved."""
