"""Read logged time series."""
