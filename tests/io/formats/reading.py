"""Run a file as a user would, and return the summary and the links."""

import warnings

import georain
from tests.support import DATA, read

FAULTS = DATA / "faults"


def run(path, folder, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", georain.GeorainWarning)
        summary = georain.run(path, folder / "out.gpkg", overwrite=True, **options)
    return summary, read(folder / "out.gpkg")


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path
