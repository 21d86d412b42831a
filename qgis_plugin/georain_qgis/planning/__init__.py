"""A network that is being drawn, and its figures, which follow every edit."""
