"""Find the column of each field, its direction and its unit, from the headers."""
