"""Work on blocks of rows in threads. NumPy and PROJ release the interpreter as they compute."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from georain.core.arrays import blocks

_Result = TypeVar("_Result")
# More threads than this only wait for the interpreter lock.
_MOST_THREADS = 4


def in_blocks(work: Callable[[slice], _Result], count: int, size: int) -> Iterator[_Result]:
    """`work` on each block of `count` rows, in order."""
    if count <= size:
        yield work(slice(0, count))
        return
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(work, blocks(count, size))
    finally:
        pool.shutdown(cancel_futures=True)
