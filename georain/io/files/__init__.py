"""Change files safely: only georain's own, and all of them or none."""
