"""The tables of an age-sex trial file."""
