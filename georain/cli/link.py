from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import figure, outage, say_json, say_table, verdict, warn
from georain.core.columns import column_label
from georain.core.fields import RAIN_001
from georain.core.flags import FLAG_MEANINGS
from georain.core.names import percent_text, split_percent_column


@click.command("link")
@click.option(
    "--lat", "lat_deg", type=float, required=True, help="Latitude of the midpoint or station."
)
@click.option("--lon", "lon_deg", type=float, required=True, help="Its longitude.")
@click.option("--frequency-ghz", type=float, required=True, help="The frequency.")
@options.polarization
@click.option("--length-km", type=float, help="The length of a terrestrial link.")
@click.option("--elevation-deg", type=float, help="The elevation of an Earth station's antenna.")
@click.option("--satellite-lon-deg", type=float, help="Or its geostationary satellite's longitude.")
@click.option("--altitude-m", type=float, help="The station's altitude.  [default: P.1511-2]")
@click.option("--fade-margin-db", type=float, help="The fade margin; or give the budget below.")
@options.budget
@click.option("--target-percent", type=float, help="The availability to meet.  [default: 99.99]")
@click.option("--rain-001-mmh", RAIN_001, type=float, help="The local rain rate at 0.01 %.")
@options.rain
@options.rain_height
@options.percent
@options.constants
@options.specific
@options.plot
@options.overwrite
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
    rows = [[*header, *["outage %", "min/year", "target"] * with_margin, "flags"]]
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
        "<" + ">" * (len(curve) + 2 * with_margin),
    )
    raised = {flag for model in models for flag in model["flags"].split(",")}
    say_table(
        "Flags", [(flag, meaning) for flag, meaning in FLAG_MEANINGS.items() if flag in raised]
    )
