from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.help import GroupedCommand, flag
from georain.cli.common.printing import figure, outage, say_json, say_table, verdict, warn
from georain.core.columns import column_label
from georain.core.fields import SINGLE_PATH_FIELDS
from georain.core.flags import FLAG_MEANINGS
from georain.core.names import percent_text, split_percent_column


@click.command("link", cls=GroupedCommand)
@flag(
    "--lat",
    "lat_deg",
    type=float,
    required=True,
    help="The latitude of the link's midpoint, or of the station.",
)
@flag("--lon", "lon_deg", type=float, required=True, help="Its longitude.")
@flag("--length-km", type=float, help="The length of a terrestrial link.")
@options.field_flags(SINGLE_PATH_FIELDS)
@options.declared("link")
@options.plot
@options.overwrite
@options.verbose
@options.as_json
def command(as_json: bool, plot: Path | None, overwrite: bool | None, **flags: Any) -> None:
    """Compare all the models on one link or station."""
    result = georain.compare_models(**flags)
    if plot is not None:
        from georain.report.curve_plots import plot_models
        from georain.report.plot_style import save

        save(plot_models(**flags), plot, overwrite=bool(overwrite))
    if "budget_margin_db" in result:
        left_db = result["budget_margin_db"]
        warn([f"The budget leaves {left_db:.1f} dB, but --fade-margin-db was used."])
    if as_json:
        say_json(result)
        return
    models = result.pop("models")
    say_table(
        "Path", [(column_label(name) or name, f"{v:.5g}") for name, v in result.items()], "<>"
    )

    curve = {name: p for name in models[0] if (p := split_percent_column(name)[1])}
    with_margin = "outage_percent" in models[0]
    header = ["model", *(f"{percent_text(percent)} %" for percent in curve.values())]
    if with_margin:
        header += ["outage %", "min/year", "target"]
    rows = [[*header, "flags"]]
    for model in models:
        row = [model["model"] + (f" ({model['constants']})" if model["constants"] else "")]
        row += [figure(model[name], 2) for name in curve]
        if with_margin:
            bound = model["outage_bound"]
            row += [
                outage(model["outage_percent"], bound),
                f"{bound} {model['outage_min_year']:.1f}".strip(),
            ]
            row.append(verdict(model["meets_target"]))
        rows.append([*row, model["flags"]])
    say_table(
        "Attenuation in dB, by percentage of the year",
        rows,
        "<" + ">" * len(curve) + (">>" if with_margin else ""),
    )
    raised = {flag for model in models for flag in model["flags"].split(",")}
    say_table(
        "Flags", [(flag, meaning) for flag, meaning in FLAG_MEANINGS.items() if flag in raised]
    )
