"""The engine: where it is, how to set it up, and how to talk to it."""
