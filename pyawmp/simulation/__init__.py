"""Running trials: the loop, batches of replicates, statistics and saved results."""
