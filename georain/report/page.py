"""One self-contained HTML page from a result GeoPackage."""

from pathlib import Path
from typing import Any

import jinja2

from georain.core import names
from georain.core.errors import InputError
from georain.core.flags import FLAG_MEANINGS
from georain.core.progress import Progress, silent
from georain.io.safe_write import check_output, publish, scratch_beside
from georain.models.registry import FAMILIES
from georain.report.contents import LARGE_HUB_LINKS, ReportContents, Row, read_contents
from georain.report.curve_plots import plot_stored
from georain.report.network_plots import plot_hub, plot_map
from georain.report.plot_style import data_uri
from georain.studies.files import PathLike

_LONGEST_TEXT = 200


def write_report(
    result: PathLike,
    output: PathLike | None = None,
    *,
    title: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Path:
    """Write the page, by default beside `result`, and return its path."""
    source = Path(result)
    path = source.with_suffix(".html") if output is None else Path(output)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"A report is a web page. Give -o a name that ends in .html, not {path.name}."
        )
    progress("Reading", 0)
    if source.exists():
        check_output(path, [source], overwrite)
    found = read_contents(source)
    progress("Reading", 1)
    page = _render(found, title or Path(found.record["inputs"][0]).stem.replace("_", " "))
    with scratch_beside(path) as scratch:
        (scratch / "page").write_text(page, encoding="utf-8")
        publish(scratch / "page", path)
    progress("Writing", 1)
    return path


def _render(found: ReportContents, title: str) -> str:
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
    record = found.record
    references = record["reference_model"].split(",")
    return environment.get_template("page.html").render(
        **vars(found),
        title=title,
        at=lambda stem: names.percent_column(stem, found.percent),
        availability=_availability,
        map_image=data_uri(plot_map(found)) if len(found.drawing.a) else None,
        curve_images=[
            data_uri(plot_stored(row, record["model"], references[-1 if "slant_km" in row else 0]))
            for row in found.worst
        ],
        hub_images=[data_uri(plot_hub(found, hub)) for hub in found.hubs],
        large_hub_links=LARGE_HUB_LINKS,
        meanings=FLAG_MEANINGS,
        models=_models(found),
        inputs=[Path(name).name for name in record["inputs"]],
        rain_name=Path(record["rain_source"]).name,
    )


def _models(found: ReportContents) -> list[tuple[str, Any]]:
    record, counts = found.record, found.counts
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


def _availability(row: Row) -> str:
    """Rounded down, so that a link that misses its target never seems to meet it."""
    if row.get("availability_percent") is None:
        return "–"
    side = {"<": "> ", ">": "< "}.get(row.get("outage_bound") or "", "")
    return f"{side}{int(row['availability_percent'] * 1e4 + 1e-6) / 1e4:.4f}".rstrip("0").rstrip(
        "."
    )


def _fixed(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}".replace("-", "−")


def _short(value: object) -> str:
    text = "–" if value is None else str(value)
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"
