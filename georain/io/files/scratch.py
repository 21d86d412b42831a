"""Temporary folders that no signal can leave behind."""

import secrets
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from georain.core.drafts import remove_draft_folder

#: The signals that ask a program to stop. Windows has no SIGHUP, and only Windows has SIGBREAK.
STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Delay a request to stop, such as Ctrl-C, until the end of the block."""
    received: list[int] = []
    try:
        with ExitStack() as handlers:
            if threading.current_thread() is threading.main_thread():
                for number in STOP_SIGNALS:
                    # None is a handler that Python did not set, and so could not put back.
                    if (before := signal.getsignal(number)) is not None:
                        handlers.callback(signal.signal, number, before)
                        signal.signal(number, lambda number, _: received.append(number))
            yield
    finally:
        for number in dict.fromkeys(received):
            signal.raise_signal(number)


def scratch_name(parent: Path) -> Path:
    """The name comes before the folder, so that there is no moment at which it has no owner."""
    return parent / f".georain-{secrets.token_hex(6)}"


def remove_scratch(folder: Path) -> None:
    with uninterrupted():
        remove_draft_folder(folder)
