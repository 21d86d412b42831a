"""Planning studies: coverage, connections and maps."""

from typing import Any

from georain._moved import moved_attribute


def __getattr__(name: str) -> Any:
    # A module of the same name as this package used to define these.
    if name in ("Plan", "connect", "coverage"):
        return moved_attribute(__name__, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
