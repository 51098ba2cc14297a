"""The fin whale program's input files, each read and written in one module."""
