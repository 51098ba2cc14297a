"""The single-stock trials of the Revised Management Procedure: what MANTST simulates."""
