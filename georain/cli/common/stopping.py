"""Treat every request to stop like Ctrl-C, so that unfinished files are removed."""

import _thread
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from georain.io.files.scratch import STOP_SIGNALS

# On Windows no signal reaches a program without a console. The plugin creates this file instead.
_STOP_FILE_VARIABLE = "GEORAIN_STOP_FILE"
_POLL_S = 0.05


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
            if stop_file := os.environ.get(_STOP_FILE_VARIABLE):
                handlers.callback((done := threading.Event()).set)
                threading.Thread(target=_watch, args=(Path(stop_file), done), daemon=True).start()
        try:
            yield
        except Exception as error:
            if received:
                raise KeyboardInterrupt from error
            raise


def _watch(stop_file: Path, done: threading.Event) -> None:
    while not done.wait(_POLL_S):
        if stop_file.exists():
            _thread.interrupt_main(signal.SIGTERM)
            return
