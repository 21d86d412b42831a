"""The report: one self-contained HTML page, made from a result GeoPackage."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from georain.core import names
from georain.core.declared_options import PathLike
from georain.core.errors import InputError
from georain.core.flags import FLAG_MEANINGS
from georain.core.progress import Progress, silent
from georain.core.verdicts import NOT_CHECKED
from georain.io.files.safe_write import check_output, publish, scratch_beside
from georain.models.outage import MINUTES_A_YEAR
from georain.models.registry import FAMILIES
from georain.report.contents import LARGE_HUB_LINKS, ReportContents, Row, read_contents
from georain.report.curve_plots import plot_stored
from georain.report.network_plots import plot_hub, plot_map
from georain.report.plot_style import data_uri

_MAX_TEXT_LENGTH = 200


def write_report(
    result: PathLike,
    output: PathLike | None = None,
    *,
    title: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Path:
    """Write an HTML report of a result GeoPackage.

    The report shows the links that miss their availability target, a map, the worst links and
    pairs, the large hubs, the flags, the rejected rows and the models used. It is a single file
    with no scripts, and it needs no network connection.

    Parameters
    ----------
    result : str or path
        A GeoPackage that `run` wrote.
    output : str or path, optional
        The file to write. Its name must end in .html or .htm. By default, it is `result` with the
        extension .html.
    title : str, optional
        The title of the report. By default, it is taken from the name of the run's first input
        file.
    overwrite : bool, optional
        Replace `output` if it exists. The default is False.
    progress : callable, optional
        Called as `progress(stage, fraction)`, with the name of the current stage and the fraction
        of it that is complete, from 0 to 1.

    Returns
    -------
    pathlib.Path
        The path of the report.

    Raises
    ------
    InputError
        If `result` contains no results, or `output` has another extension.

    Examples
    --------
    >>> import tempfile
    >>> import georain
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = georain.run("examples/sao_paulo.gpkg", f"{folder}/network.gpkg")
    ...     page = georain.write_report(f"{folder}/network.gpkg", title="São Paulo network")
    >>> page.name
    'network.html'
    """
    source = Path(result)
    path = source.with_suffix(".html") if output is None else Path(output)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path.name} is not an HTML file name. Give -o a name that ends in .html."
        )
    progress("Reading", 0)
    if source.exists():
        check_output(path, [source], overwrite)
    contents = read_contents(source)
    progress("Reading", 1)
    page = _render(contents, title or Path(contents.record["inputs"][0]).stem.replace("_", " "))
    with scratch_beside(path) as scratch:
        (scratch / "page").write_text(page, encoding="utf-8")
        publish(scratch / "page", path)
    progress("Writing", 1)
    return path


def _render(contents: ReportContents, title: str) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("georain.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "fixed": _fixed,
        "count": "{:,}".format,
        "short": _short,
        "percent": names.percent_text,
    }
    record = contents.record
    references = record["reference_model"].split(",")

    def reference_of(row: Row) -> str:
        # A result has ITU-R's curve only at the frequency of direction ab.
        if row.get("other_frequency"):
            return record["model"]
        return references[-1 if "slant_km" in row else 0]

    return environment.get_template("page.html").render(
        **vars(contents),
        title=title,
        extent=_extent(contents),
        at=lambda stem: names.percent_column(stem, contents.percent),
        availability=_availability,
        map_image=data_uri(plot_map(contents)) if len(contents.drawing.a) else None,
        curve_images=[
            data_uri(plot_stored(row, record["model"], reference_of(row))) for row in contents.worst
        ],
        hub_images=[data_uri(plot_hub(contents, hub)) for hub in contents.hubs],
        minutes_a_year=MINUTES_A_YEAR,
        large_hub_links=LARGE_HUB_LINKS,
        meanings=FLAG_MEANINGS,
        left_out=NOT_CHECKED,
        models=_models(contents),
        inputs=[Path(name).name for name in record["inputs"]],
        rain_name=Path(record["rain_source"]).name,
    )


def _extent(contents: ReportContents) -> str:
    ends = np.concatenate([contents.drawing.a, contents.drawing.b])
    return names.extent_text([*ends.min(axis=0), *ends.max(axis=0)]) if len(ends) else ""


def _models(contents: ReportContents) -> list[tuple[str, Any]]:
    record, counts = contents.record, contents.counts
    used = []
    for family, layer, role in (
        ("terrestrial", names.LINKS, "Links"),
        ("earth-space", names.STATIONS, "Stations"),
    ):
        if counts[layer]:
            used.append((role, FAMILIES[family][record["model"]]))
            references = [
                name for name in record["reference_model"].split(",") if name in FAMILIES[family]
            ]
            used += [("ITU-R reference", FAMILIES[family][name]) for name in references]
    if counts[names.PAIRS]:
        used.append(("Pairs", FAMILIES["differential"][record["differential"]]))
    return [*used, ("Specific attenuation", FAMILIES["specific"][record["specific"]])]


def _availability(row: Row, prefix: str = "") -> str:
    """Format the availability, rounded down so that a missed target never appears to be met."""
    if row.get(f"{prefix}availability_percent") is None:
        return "–"
    side = {"<": "> ", ">": "< "}.get(row.get(f"{prefix}outage_bound") or "", "")
    rounded_down = int(row[f"{prefix}availability_percent"] * 1e4 + 1e-6) / 1e4
    return f"{side}{rounded_down:.4f}".rstrip("0").rstrip(".")


def _fixed(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}".replace("-", "−")


def _short(value: object) -> str:
    text = "–" if value is None else str(value)
    return text if len(text) <= _MAX_TEXT_LENGTH else text[:_MAX_TEXT_LENGTH] + "…"
