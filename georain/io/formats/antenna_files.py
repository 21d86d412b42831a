"""Read an antenna pattern file, whose format is told by its content."""

from pathlib import Path

from georain.core.antenna_pattern import AntennaPattern


def read_antenna_pattern(path: str | Path) -> AntennaPattern:
    """Read an NSMA, Planet or Radio Mobile file.

    A bad file raises an InputError that names its line. Doubts are in the result's `warnings`.
    """
    raise NotImplementedError
