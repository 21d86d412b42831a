import click

from georain.cli.common import options
from georain.cli.common.help import GroupedCommand
from georain.cli.common.printing import say_json, say_table
from georain.models.registry import FAMILIES

_TITLES = {
    "terrestrial": "Terrestrial links (--model)",
    "earth-space": "Earth stations (--model)",
    "differential": "Convergent pairs (--differential)",
    "specific": "Specific attenuation (--specific)",
}


@click.command("models", cls=GroupedCommand)
@options.as_json
def command(as_json: bool) -> None:
    """List the models, with their citations and ranges."""
    if as_json:
        say_json(
            [
                {
                    "family": family,
                    "name": model.name,
                    "summary": model.summary,
                    "citation": model.citation,
                    "range": model.valid_range,
                    "constants": list(model.constants),
                }
                for family, models in FAMILIES.items()
                for model in models.values()
            ]
        )
        return
    for family, models in FAMILIES.items():
        rows = []
        for model in models.values():
            constants = f"; constants: {', '.join(model.constants)}" if model.constants else ""
            rows += [
                (model.name, model.summary),
                ("", model.citation),
                ("", model.valid_range + constants),
            ]
        say_table(_TITLES[family], rows)
