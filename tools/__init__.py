"""Tools for working on georain. They are not installed with it."""
