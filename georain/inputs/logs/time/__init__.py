"""Find and parse the times of a log."""
