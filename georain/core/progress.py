"""How a study tells its caller how far it is."""

from collections.abc import Callable

#: Called with the name of a stage, and the share of that stage that is done, from 0 to 1.
Progress = Callable[[str, float], None]


def silent(stage: str, fraction: float) -> None:
    """Report nothing."""
