"""Performance statistics: one value for each replicate, and their summaries."""
