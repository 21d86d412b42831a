"""Read a register without computing it, and follow the advice in a message."""

import re
import shlex
from pathlib import Path

from georain.inputs.register import read_register
from georain.io.formats.text import read_text
from georain.io.read import read_source
from georain.options import Options
from tests.support import DATA

FAULTS = DATA / "faults"


def source_of(table):
    """A file of tests/data/faults, or the text of a table."""
    if "\n" in table:
        return read_text(table.encode(), Path("table.csv"), None)
    return read_source(FAULTS / table)


def register_of(table, sites=None, frequency=None, **options):
    if frequency:
        options["values"] = {"frequency_ghz": frequency}
    if sites:
        options["sites"] = "sites.csv"
    return read_register(source_of(table), Options(**options), sites and source_of(sites))


def lengths_km(register):
    return register.locations.path.length_km[register.rejections.accepted]


def advice(message):
    """The options that a message suggests."""
    options = {}
    for flag, quoted in re.findall(r'--(column|where|pair-by) ("[^"]*")', str(message)):
        (value,) = shlex.split(quoted)
        if flag == "column":
            options.setdefault("columns", {}).update([value.split("=", 1)])
        else:
            options[flag.replace("-", "_")] = value
    assert options, message
    return options
