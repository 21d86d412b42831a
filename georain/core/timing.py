"""Log how long each step takes. `-v` shows the log; in Python, it is the logger "georain"."""

import logging
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

log = logging.getLogger("georain")

_Item = TypeVar("_Item")


class _Clock(threading.local):
    """A clock that leaves out the time of finished steps, so that nested steps count only once."""

    counted_s = 0.0
    is_paused = False

    def now_s(self) -> float:
        return time.perf_counter() - self.counted_s

    def count_since(self, start_s: float) -> float:
        took_s = self.now_s() - start_s
        self.counted_s += took_s
        return took_s


_clock = _Clock()


@contextmanager
def timed(step: str) -> Iterator[None]:
    start_s = _clock.now_s()
    yield
    if not _clock.is_paused:
        _report(step, _clock.count_since(start_s))


@contextmanager
def unlogged() -> Iterator[None]:
    """Count the steps inside as part of the step around them. A search repeats them many times."""
    was_paused, _clock.is_paused = _clock.is_paused, True
    try:
        yield
    finally:
        _clock.is_paused = was_paused


def timed_items(step: str, items: Iterable[_Item]) -> Iterator[_Item]:
    """Time the work of making the items, without the work that the caller does between them."""
    total_s, start_s = 0.0, _clock.now_s()
    for item in items:
        total_s += _clock.count_since(start_s)
        yield item
        start_s = _clock.now_s()
    _report(step, total_s + _clock.count_since(start_s))


def _report(step: str, took_s: float) -> None:
    log.info("%8.3f s  %s", took_s, step)
