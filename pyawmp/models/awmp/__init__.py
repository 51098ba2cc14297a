"""The operating models of the aboriginal whaling trials, and the hunt and surveys that they share."""
