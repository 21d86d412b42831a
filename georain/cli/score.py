from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import measurement_options, options
from georain.cli.common.help import GroupedCommand
from georain.cli.common.printing import counted, figure, say, say_json, say_table, say_written
from georain.cli.common.summary import say_mapping
from georain.core.names import percent_text


@click.command("score", cls=GroupedCommand)
@measurement_options.curves("score")
@measurement_options.finishing
def command(plot: Path | None, overwrite: bool | None, as_json: bool, **flags: Any) -> None:
    """Rank the models against measured curves.

    FILE has a row for each link, station or pair and each percentage. To score predictions of
    your own, name their column with --column predicted_db=NAME.
    """
    measurement_options.check_plot(plot, overwrite, flags)
    result = georain.score(**options.given(flags))
    observed, models = result.observations, result.models
    written = measurement_options.finish(result, observed.notes, plot)
    if as_json:
        say_json([*models, *(_unscored(*item) for item in result.not_scored.items())])
        return
    curves = counted(len(set(observed.curve)), f"{observed.family} curve")
    say(f"{counted(len(observed.percent), 'point')} on {curves}.", bold=True)
    say_mapping(observed.notes.mapping, observed.notes.remarks)
    rows = [["model", *measurement_options.ERROR_TITLES, "points flagged"]]
    for model in models:
        flagged = ", ".join(f"{count:,} {flag}" for flag, count in model["flags"].items())
        rows.append([model["model"], *measurement_options.error_cells(model), flagged])
    say_table(
        "Overall errors, the best first. V is the test variable of ITU-R P.311", rows, "<>>>>>"
    )
    for reason in dict.fromkeys(result.not_scored.values()):
        say()
        names = [name for name, own in result.not_scored.items() if own == reason]
        say(f"Not scored: {', '.join(names)}", bold=True)
        say(f"  {reason}")

    rows = [["percent", "n", *(model["model"] for model in models)]]
    for rivals in zip(*(model["by_percent"] for model in models), strict=True):
        cells = (f"{figure(rival['v_rms'], 3)} ({rival['rank']})" for rival in rivals)
        rows.append([percent_text(rivals[0]["percent"]), str(rivals[0]["n"]), *cells])
    say_table("RMS of V, and rank, at each percentage", rows, ">" * len(rows[0]))
    say_written(written)


def _unscored(model: str, reason: str) -> dict[str, Any]:
    """An item with the same keys as that of a scored model, but with no figures."""
    figures = dict.fromkeys(("v_mean", "v_std", "v_rms", "bias_db", "rms_db", "rank"))
    return {"model": model, "n": 0, **figures, "flags": {}, "by_percent": [], "not_scored": reason}
