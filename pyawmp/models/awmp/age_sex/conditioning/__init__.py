"""From priors, catches and surveys to the draws that replicates take."""
