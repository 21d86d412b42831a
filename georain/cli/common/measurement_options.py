"""What the commands on measurements share: their flags, and how they finish."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import figure, say, say_records, warn
from georain.cli.common.summary import say_mapping
from georain.core.log_words import DATE_ORDERS, SERIES_KINDS, SIGNS
from georain.core.notes import Notes

if TYPE_CHECKING:
    from georain.studies.measurements.series import AttenuationSeries

_INPUT_FLAGS = ("source", "rain", "rain_height", "constants")

table = options.together(options.layer, options.column, options.encoding)
finishing = options.together(options.plot, options.overwrite, options.as_json)
series = options.together(
    click.argument("source", type=options.FILE, metavar="SERIES"),
    click.option(
        "--series",
        multiple=True,
        metavar="NAME",
        help="A column of samples. Repeatable.  [default: by header]",
    ),
    click.option(
        "--kind",
        type=click.Choice(SERIES_KINDS),
        help="What the samples are.  [default: by header]",
    ),
    click.option(
        "--link",
        multiple=True,
        metavar="NAME",
        help="A link to take, where a column names each row's. Repeatable.  [default: all]",
    ),
    click.option(
        "--transmit",
        multiple=True,
        metavar="NAME",
        help="The column of each series' transmit level, or none.  [default: by header]",
    ),
    click.option(
        "--sign", type=click.Choice(SIGNS), help="flip, for samples logged with the opposite sign."
    ),
    click.option("--valid", metavar="LOW,HIGH", help="Samples outside this range are missing."),
    click.option(
        "--date-order", type=click.Choice(DATE_ORDERS), help="For dates such as 03/04/2024."
    ),
    click.option(
        "--max-gap-s", type=float, help="A longer interval is a gap.  [default: 1.5 steps]"
    ),
    click.option(
        "--medium-k", type=float, help="A radiometer's medium temperature.  [default: 285]"
    ),
    click.option("--clear-k", type=float, help="Its clear-sky temperature.  [default: 30]"),
    table,
    options.progress,
)
curves = options.together(
    click.argument("source", type=options.FILE, metavar="FILE"),
    click.option("--min-percent", type=float, help="Leave out the rows under this percentage."),
    click.option("--max-percent", type=float, help="Leave out the rows over this percentage."),
    options.rain,
    options.rain_height,
    options.specific,
    options.set_value,
    table,
)


def check_plot(plot: Path | None, overwrite: bool | None, flags: dict[str, Any]) -> None:
    """Refuse a plot's path before the work, not after it."""
    if plot is not None:
        from georain.report import plot_style
        from georain.studies.measurements.output_checks import check_outputs

        inputs = [Path(flags[name]) for name in _INPUT_FLAGS if flags.get(name)]
        outputs = {"-o": flags.get("output"), "--save-series": flags.get("save_series")}
        check_outputs(outputs | {"--plot": plot}, inputs, bool(overwrite))
        plot_style.check_plot(plot, bool(overwrite))


def finish(result: Any, notes: Notes, plot: Path | None) -> list[Path]:
    """Warn, save the plot, and return every file that was written."""
    warn(notes.warnings)
    if plot is not None:
        georain.plot(result, plot, overwrite=True)
    return [*getattr(result, "outputs", ()), *filter(None, [plot])]


def records(frame: Any) -> list[dict[str, Any]]:
    return json.loads(frame.to_json(orient="records", date_format="iso", double_precision=12))


def coverage_of(series: "AttenuationSeries") -> list[dict[str, Any]]:
    return [
        {
            "link_id": name,
            "observed_days": series.observed_s(name) / 86_400,
            "missing_percent": max(100 - 100 * series.observed_s(name) / series.elapsed_s, 0.0),
        }
        for name in series.att_db
    ]


def say_series(series: "AttenuationSeries") -> None:
    first, last = (
        str(time).replace("T", " ")
        for time in series.time_ms[[0, -1]].astype("datetime64[ms]").astype("datetime64[s]")
    )
    say(
        f"{len(series.time_ms):,} samples, {series.step_ms / 1000:g} s apart, from {first} to "
        f"{last}.",
        bold=True,
    )
    say_mapping(series.notes.mapping, series.notes.remarks)
    say_records("Observed", coverage_of(series))


ERROR_TITLES = ("V mean", "V deviation", "V RMS", "bias dB", "RMS dB")


def error_cells(errors: dict[str, Any]) -> list[str]:
    decimals = {"v_mean": 3, "v_std": 3, "v_rms": 3, "bias_db": 2, "rms_db": 2}
    return [figure(errors[name], places) for name, places in decimals.items()]
