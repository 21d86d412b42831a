"""Read input files, write results safely, and style the result layers."""
