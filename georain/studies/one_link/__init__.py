"""One link in detail, for `georain link` and for the sheets of a report."""
