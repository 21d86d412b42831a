"""Run and cancel other programs, without QGIS's settings for Python, GDAL and PROJ."""

from __future__ import annotations

import os
import secrets
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import NamedTuple

from ..errors import Canceled

_REMOVED_PREFIXES = ("PYTHON", "__PYVENV", "GDAL_", "OGR_", "GEOTIFF_", "PROJ_", "DYLD_")
_REMOVED_NAMES = ("LD_LIBRARY_PATH", "LD_PRELOAD", "VIRTUAL_ENV")
_POLL_S = 0.05
# The engine stops only between two calls of a library, and one call may write a large layer.
_GRACE_S = 30
_STOP_FILE_VARIABLE = "GEORAIN_STOP_FILE"
_LINES_KEPT = 40


class Outcome(NamedTuple):
    code: int
    stdout: str
    #: The last lines that were passed to `on_line`.
    tail: list[str]


def clean_environment() -> dict[str, str]:
    return {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(_REMOVED_PREFIXES) and name.upper() not in _REMOVED_NAMES
    }


def python_command(python: Path, *arguments: str) -> list[str]:
    """Build a command in isolated mode, so that nothing is imported from the working folder."""
    return [str(python), "-I", "-X", "utf8", *arguments]


def run(
    command: Sequence[str],
    is_canceled: Callable[[], bool],
    on_line: Callable[[str], None] = lambda line: None,
    *,
    follow_stdout: bool = False,
    variables: Mapping[str, str] | None = None,
    grace_s: float = _GRACE_S,
) -> Outcome:
    """Run a program and wait for it, passing each line of stderr to `on_line`.

    This blocks, so call it from a task. Raises `Canceled` after a cancelled program has ended, and
    OSError if the program cannot start. A cancelled program has `grace_s` to clean up.
    """
    tail: deque[str] = deque(maxlen=_LINES_KEPT)
    stop_file = Path(tempfile.gettempdir(), f"georain-stop-{secrets.token_hex(8)}")
    with tempfile.TemporaryFile() as stdout:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE if follow_stdout else stdout,
            stderr=subprocess.STDOUT if follow_stdout else subprocess.PIPE,
            env={**clean_environment(), **(variables or {}), _STOP_FILE_VARIABLE: str(stop_file)},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        with process:
            try:
                for line in _read_lines(process.stdout or process.stderr or (), is_canceled):
                    tail.append(line)
                    on_line(line)
            except BaseException:
                _stop(process, stop_file, grace_s)
                raise
        stdout.seek(0)
        return Outcome(process.returncode, stdout.read().decode(errors="replace"), list(tail))


def _read_lines(stream: Iterable[bytes], is_canceled: Callable[[], bool]) -> Iterator[str]:
    """Yield the lines of a pipe. A thread reads it, so a silent program can still be cancelled."""
    lines: SimpleQueue[bytes | None] = SimpleQueue()

    def read() -> None:
        with suppress(ValueError):  # Cancelling closes the pipe during the read.
            for line in stream:
                lines.put(line)
        lines.put(None)

    Thread(target=read, daemon=True).start()
    while not is_canceled():
        try:
            line = lines.get(timeout=_POLL_S)
        except Empty:
            continue
        if line is None:
            return
        yield line.decode(errors="replace").rstrip()
    raise Canceled


def _stop(process: subprocess.Popen[bytes], stop_file: Path, grace_s: float) -> None:
    """Stop a program and its children. It is asked first, so the engine can remove its drafts."""
    if sys.platform == "win32":
        # Windows has no signal for a program without a console, so the engine watches for a file.
        with suppress(OSError, subprocess.TimeoutExpired):
            stop_file.touch()
            process.wait(grace_s)
        process.kill()
        with suppress(OSError):
            stop_file.unlink()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                process.wait(grace_s)
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
