"""The versions of the program and of the files that it writes."""

__version__ = "0.1.0"

#: Raised whenever a stored result would need a migration to be read.
FORMAT_VERSION = 1
