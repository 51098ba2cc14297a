"""Standing in for the West Greenland control program."""
