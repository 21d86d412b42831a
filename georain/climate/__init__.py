"""Rain rate, rain height and ground height at points."""
