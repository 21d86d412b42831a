"""The common style of all plots, and how they are saved. The state of pyplot is not changed."""

import base64
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from georain.core.errors import InputError
from georain.core.names import percent_text
from georain.io.safe_write import check_output, publish, scratch_beside

#: Okabe and Ito's palette, which colour-blind readers can distinguish, and two more colours.
COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000 #882255 #777777".split()
_SUFFIXES = (".png", ".svg", ".pdf")
_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "georain",
    # A link name such as $1 or \alpha must not be read as a formula.
    "text.parse_math": False,
}


@contextmanager
def new_figure(width_in: float, height_in: float) -> Iterator[Figure]:
    with _common_style():
        yield Figure((width_in, height_in), layout="constrained")


def percent_axis(axes: Axes, label: str = "Percentage of the year exceeded (%)") -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: percent_text(round(value, 12))))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(label)


def check_plot(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"--plot is {path}. Give a name that ends in {', '.join(_SUFFIXES)}.")
    check_output(path, [], overwrite)


def save(figure: Figure, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    path = Path(path)
    check_plot(path, overwrite)
    with _common_style(), scratch_beside(path) as scratch:
        figure.savefig(scratch / path.name, dpi=150)
        publish(scratch / path.name, path)


def data_uri(figure: Figure) -> str:
    """Encode the figure as an SVG data URI. In an image, a browser runs and fetches nothing."""
    buffer = io.BytesIO()
    with _common_style():
        figure.savefig(buffer, format="svg", dpi=130, metadata=dict.fromkeys(("Date", "Creator")))
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


@contextmanager
def _common_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
