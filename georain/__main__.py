"""The `georain` program: the command line, in a process of its own."""

import atexit
import gc
import os
import sys


def start() -> None:
    # The libraries make a million objects that never die. Searching them for cycles, as they are
    # imported and again on exit, would take a fifth of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        from georain.cli import main
    except KeyboardInterrupt:
        sys.exit(130)

    # Click would expand every argument on Windows, and so take `-o "rain [1].csv"` for a pattern.
    # It leaves alone those that it is given.
    arguments = [*map(os.path.expanduser, sys.argv[1:])] if os.name == "nt" else None
    main(arguments, prog_name="georain")


if __name__ == "__main__":
    start()
