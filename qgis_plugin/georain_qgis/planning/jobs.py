"""A process for the long questions: importing, connecting, planning and reporting."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..engine.client import Engine, Question, SecondaryEngine
from ..network.store import Network

# The user cancels a job that takes too long.
_TIMEOUT_MS = 24 * 3600 * 1000


class Jobs(SecondaryEngine):
    def __init__(self, main: Engine) -> None:
        super().__init__(main)
        self._watchdog.setInterval(_TIMEOUT_MS)

    def run(
        self,
        operation: str,
        arguments: dict[str, Any],
        on_answer: Callable[[Any], None],
        on_failure: Callable[[str], None],
    ) -> None:
        """It replaces the job before it."""
        self.ask(self, Question(operation, arguments.copy, on_answer, on_failure))


def as_drawn(network: Network) -> dict[str, Any]:
    """The arguments that give a job the links, with their unsaved edits."""
    return {
        "network": network.link_rows.table(),
        "options": network.options,
        "folder": str(network.path.parent),
    }
