"""The study of a network of links and stations."""
