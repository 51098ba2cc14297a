"""Small populations: the individual-based model of Punt and Breiwick."""
