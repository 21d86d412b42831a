"""Run the study of a network on a Dask cluster."""
