"""Parse headers, numbers, angles and units as people write them."""
