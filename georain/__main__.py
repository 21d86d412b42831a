"""The `georain` program: the command line, in a process of its own."""

import atexit
import gc


def start() -> None:
    # The libraries make a million objects that never die. Searching them for cycles, as they are
    # imported and again on exit, would take a fifth of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from georain.cli import main

    main(prog_name="georain")


if __name__ == "__main__":
    start()
