"""Two stocks that migration links, each with a hunt: the gray whale trials of 2012."""
