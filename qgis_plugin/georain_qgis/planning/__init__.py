"""A network that the user is drawing, and its results, which are updated after every edit."""
