"""The input files of the control programs: reading, writing and checking them."""
