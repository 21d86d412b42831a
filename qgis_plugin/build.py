"""Build the plugin's zip: its source, georain's wheel, and a catalogue of what georain offers."""

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from hatchling.builders.wheel import WheelBuilder

from georain import Options, __version__
from georain.cli.serve import PROTOCOL
from georain.climate.rain_sources import ITU_SOURCES
from georain.climate.zones import ZONE_MMH
from georain.core import names
from georain.core.columns import COLUMNS, column_label
from georain.core.declared_options import Option, options_of
from georain.core.fields import (
    BUDGET_FIELDS,
    COORDINATE_FIELDS,
    DEFAULT_TARGET_PERCENT,
    FIELD,
    LOCAL_RAIN,
    QUANTITIES,
    RAIN_001,
    REFERENCE_PATTERNS,
    VALUE_FIELDS,
)
from georain.core.flags import FLAG_MEANINGS
from georain.core.verdicts import (
    FAILING,
    NOT_CHECKED_IN_PLANS,
    NOT_CHECKED_ON_PATHS,
    SITE_VERDICTS,
    VERDICTS,
)
from georain.inputs.location.locate import SHORTEST_KM
from georain.io.styles.channels import CHANNEL_COLOURS
from georain.models.outage import OUTAGE_PERCENT
from georain.models.registry import FAMILIES
from georain.studies.planning.connections import DEFAULT_MAX_KM
from georain.studies.planning.coverage_areas import DEFAULT_TARGETS
from georain.studies.planning.maps import KINDS_THAT_USE, OF_A_STATION
from georain.studies.planning.max_range import LONGEST_KM

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "qgis_plugin" / "georain_qgis"
_SHIPPED = ("*.py", "*.svg", "LICENSE")
_RANKED_STEMS = ("att_db", "itu_att_db", "rain_mmh", "diff_db", "si_rain_db")


def catalogue() -> dict[str, Any]:
    """What the plugin must know before any engine is set up."""
    ranked = {stem: names.percent_column(stem, names.REFERENCE_PERCENT) for stem in _RANKED_STEMS}
    labels = {name: field.label for name, field in FIELD.items()}
    labels |= {name: column.label() for name, column in COLUMNS.items() if not column.per_percent}
    return {
        "version": __version__,
        "protocol": PROTOCOL,
        "defaults": Options().as_dict(),
        "options": {name: _plain(option) for name, option in options_of(Options).items()},
        "default_target_percent": DEFAULT_TARGET_PERCENT,
        "coverage_targets_percent": DEFAULT_TARGETS,
        "target_span_percent": [100 - OUTAGE_PERCENT[1], 100 - OUTAGE_PERCENT[0]],
        "default_max_km": DEFAULT_MAX_KM,
        "hop_span_km": [SHORTEST_KM, LONGEST_KM],
        "models": {
            family: {name: f"{model.summary} ({model.citation})" for name, model in models.items()}
            for family, models in FAMILIES.items()
        },
        "rain_sources": [*ITU_SOURCES, *(f"zone:{zone}" for zone in ZONE_MMH)],
        "quantities": {
            name: {"unit": field.unit, "low": field.low, "high": field.high}
            for name, field in QUANTITIES.items()
        },
        "value_fields": VALUE_FIELDS,
        "budget_fields": BUDGET_FIELDS,
        "read_for": {name: field.read_for for name, field in FIELD.items()},
        "overridden_fields": [
            name for name in BUDGET_FIELDS if {*FIELD[name].overridden_by} & {*BUDGET_FIELDS}
        ],
        "map_kinds_that_use": KINDS_THAT_USE,
        "map_of_a_station": OF_A_STATION,
        "flags": FLAG_MEANINGS,
        "verdicts": VERDICTS,
        "site_verdicts": SITE_VERDICTS,
        "failing_verdicts": FAILING,
        "not_checked": NOT_CHECKED_ON_PATHS,
        "not_checked_in_plans": NOT_CHECKED_IN_PLANS,
        "link_fields": [
            RAIN_001 if name == LOCAL_RAIN else name
            for name, field in FIELD.items()
            if "links" in field.read_for or name in COORDINATE_FIELDS
        ],
        "reference_patterns": REFERENCE_PATTERNS,
        "channel_colours": CHANNEL_COLOURS,
        "labels": labels | {name: column_label(name) for name in ranked.values()},
        "reference_percent": names.REFERENCE_PERCENT,
        "reference_columns": ranked,
    }


def _plain(option: Option) -> dict[str, Any]:
    return {
        "flag": option.flag.removeprefix("--"),
        "title": option.title,
        "help": option.help.replace("`", ""),
        "when_absent": option.when_absent,
        "group": option.group.name.lower(),
        "commands": option.commands.split(),
        "kind": type(option.kind).__name__,
        "choices": getattr(option.kind, "choices", ()),
        # JSON has no infinity.
        "span": [getattr(option.kind, name, None) for name in ("low", "high")]
        if math.isfinite(getattr(option.kind, "high", math.inf))
        else None,
    }


def build(target: Path) -> Path:
    files = {
        path.relative_to(SOURCE).as_posix(): path.read_bytes()
        for pattern in _SHIPPED
        for path in SOURCE.rglob(pattern)
    }
    metadata = (SOURCE / "metadata.txt").read_text(encoding="utf-8")
    files["metadata.txt"] = metadata.format(version=__version__).encode()
    files["catalogue.json"] = json.dumps(catalogue(), indent=1).encode()
    with tempfile.TemporaryDirectory() as folder:
        (wheel,) = map(Path, WheelBuilder(str(ROOT)).build(directory=folder, versions=["standard"]))
        files[f"wheels/{wheel.name}"] = wheel.read_bytes()

    target.parent.mkdir(parents=True, exist_ok=True)
    with ZipFile(target, "w") as archive:
        for name, content in sorted(files.items()):
            # A ZipInfo has a fixed date, so the same source gives the same zip.
            entry = ZipInfo(f"{SOURCE.name}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
