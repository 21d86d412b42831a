from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import georain
from georain.cli.common import options
from georain.cli.common.printing import say, say_json, warn
from georain.cli.common.progress import reporting
from georain.cli.common.summary import say_summary
from georain.core.errors import InputError
from georain.core.names import RESULT_LAYERS


@click.command("run")
@click.argument("inputs", nargs=-1, type=options.FILE, metavar="INPUT...")
@options.output("A .gpkg, .parquet, .csv or .xlsx, or a folder.  [default: INPUT_rain.gpkg]")
@click.option(
    "--in-place", is_flag=True, default=None, help="Add the results to the input GeoPackage."
)
@options.overwrite
@options.network
@click.option(
    "--save-config",
    type=options.FILE,
    metavar="FILE",
    help="Save this run's settings, for --config.",
)
@click.option(
    "--scheduler", metavar="local|ADDRESS", help="Run on Dask, from GeoParquet to a folder of it."
)
@options.strict
@options.reporting
def command(
    config: Path | None,
    save_config: Path | None,
    progress: str,
    as_json: bool,
    quiet: bool,
    **flags: Any,
) -> None:
    """Compute attenuation, outage and interference.

    Lines are terrestrial links, and points are Earth stations. Several inputs are one network
    where -o names a file; otherwise each is run on its own.
    """
    from georain.io.formats.toml import write_config
    from georain.io.safe_write import check_output
    from georain.io.write import files_of
    from georain.studies.files import files_named_by
    from georain.studies.run import output_path

    settings = options.with_config(config, flags)
    inputs, output = options.required_inputs(settings), settings.pop("output", None)
    strict, in_place, overwrite = (
        settings.pop(n, False) for n in ("strict", "in_place", "overwrite")
    )
    scheduler = settings.pop("scheduler", None)
    checked = georain.Options.of(settings)
    networks = (
        [inputs] if scheduler or (output and not output.is_dir()) else [[path] for path in inputs]
    )
    if save_config is not None:
        check_output(save_config, [*inputs, *files_named_by(checked)], overwrite)
    if not (in_place or scheduler):
        # Refuse now, rather than after some of the inputs have run.
        targets = [output_path(paths, output, in_place, overwrite, checked) for paths in networks]
        files = [file.resolve() for path in targets for file in files_of(path, RESULT_LAYERS)]
        if len({*files}) < len(files) or {*files} & {path.resolve() for path in inputs}:
            raise InputError(
                "Two results, or a result and an input, would share a name. Run them apart, with "
                "-o."
            )
        if save_config is not None and save_config.resolve() in files:
            raise InputError(f"{save_config} is a result of this run. Give --save-config another.")

    rejected = False
    for paths in networks:
        with reporting(progress) as report:
            summary = georain.run(
                paths,
                output,
                in_place=in_place,
                overwrite=overwrite,
                scheduler=scheduler,
                progress=report,
                **settings,
            )
        # Before the summary, which a closed pipe cuts short.
        if save_config is not None and paths is networks[-1]:
            where = {"inputs": inputs, "output": output, "in_place": in_place}
            how = {"strict": strict, "scheduler": scheduler}
            write_config(save_config, where | how | checked.as_dict())
        rejected |= bool(summary.rejected)
        warn(summary.warnings)
        if as_json:
            say_json(asdict(summary))
        elif not quiet:
            say_summary(summary)
            if paths is not networks[-1]:
                say()
    if strict and rejected:
        raise click.exceptions.Exit(1)
