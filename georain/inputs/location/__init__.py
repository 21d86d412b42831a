"""Find where each row is on the Earth."""
