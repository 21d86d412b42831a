"""Read tables and networks from plain JSON."""
