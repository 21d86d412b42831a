"""Treat every request to stop like Ctrl-C, so that unfinished files are removed."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from georain.io.files.scratch import STOP_SIGNALS


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """After a request to stop, the block ends with `KeyboardInterrupt`.

    A library that is interrupted may raise its own error instead, such as an `ImportError`.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                # A signal that is ignored, as under nohup, stays ignored.
                if (before := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                    handlers.callback(signal.signal, number, before)
                    signal.signal(number, stop)
        try:
            yield
        except Exception as error:
            if received:
                raise KeyboardInterrupt from error
            raise
