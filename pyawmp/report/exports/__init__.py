"""Results for other tools: CSV files, pandas frames and xarray datasets."""
