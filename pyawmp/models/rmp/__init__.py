"""The single-stock trials of the Revised Management Procedure, as MANTST runs them."""
