"""Turn a table into checked rows, in which every column has a meaning and a unit."""
