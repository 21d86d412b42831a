"""A whole network: from its survey to every result layer."""

import json
from collections.abc import Iterator
from datetime import datetime, timezone

import numpy as np
import pyarrow as pa

from georain.core import names
from georain.core.progress import Progress, silent
from georain.core.version import FORMAT_VERSION, __version__
from georain.io.layer import Layer
from georain.models.registry import REFERENCE
from georain.studies.ends import Ends
from georain.studies.hubs import hub_layer, worst_interferers
from georain.studies.links import study_links
from georain.studies.options import Options
from georain.studies.pairs import PairStudy
from georain.studies.paths import Paths
from georain.studies.stations import study_stations
from georain.studies.survey import Survey
from georain.studies.weather import rain_source, sample_rain, sample_rain_height_km


class Analysis:
    """Links and stations are computed at once. Pairs, which may not fit in memory, are computed
    as `layers` is consumed."""

    def __init__(self, survey: Survey, options: Options, progress: Progress = silent) -> None:
        self.survey, self.options, self._progress = survey, options, progress
        self.rain = rain_source(options)
        self.links: Paths | None = None
        self.stations: Paths | None = None
        self.ends: Ends | None = None
        self.pairs: PairStudy | None = None

        progress("Climate", 0)
        places, rejections = survey.places, survey.rejections
        has_links = (rejections.accepted & ~places.is_point).any() or not places.is_point.any()
        aimed = survey.values.keys() & {"elevation_deg", "satellite_lon_deg"}
        if not aimed:
            rejections.add(places.is_point, "the geometry is a point, not a line")
        position = np.where(rejections.accepted[:, None], places.path.middle, np.nan)
        weather = sample_rain(self.rain, position, survey.values, rejections)
        rain_height_km = sample_rain_height_km(options, position, rejections)
        progress("Climate", 1)

        if aimed:
            self.stations = study_stations(survey, weather, rain_height_km, options, progress)
        if has_links or not aimed:
            self.links = study_links(survey, weather, rain_height_km, options, progress)
            self.ends = Ends.of(survey, self.links, options.snap_m)
            if options.differential != "none":
                self.pairs = PairStudy(survey, self.links, self.ends, options)

    @property
    def main_layer(self) -> str:
        return names.STATIONS if self.links is None else names.LINKS

    def layers(self) -> Iterator[tuple[str, Layer]]:
        """The result layers by name. Pairs come first, in parts: links and hubs learn from them."""
        survey = self.survey
        if self.links is not None and self.ends is not None:
            columns = self.links.columns
            if self.pairs is not None:
                yield from ((names.PAIRS, part) for part in self.pairs.layers(self._progress))
                columns = columns | worst_interferers(self.links, self.ends, self.pairs)
            yield names.LINKS, survey.layer.take(self.links.rows).with_results(columns)
            yield names.HUBS, hub_layer(survey, self.links, self.ends, self.pairs)
        if self.stations is not None:
            stations = survey.layer.take(self.stations.rows)
            yield names.STATIONS, stations.with_results(self.stations.columns)
        yield names.REJECTED, rejected_layer(survey)

    def record(self, inputs: list[str]) -> Layer:
        """The one row of `georain_run`: how the results were made."""
        options = self.options
        families = {"terrestrial": self.links, "earth-space": self.stations}
        row = {
            "format_version": FORMAT_VERSION,
            "georain_version": __version__,
            "created_utc": datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ"),
            "inputs": json.dumps(inputs, ensure_ascii=False),
            "model": options.model,
            "reference_model": ",".join(
                REFERENCE[f].name for f, paths in families.items() if paths
            ),
            "differential": options.differential,
            "specific": options.specific,
            "rain_source": self.rain.name,
            "rain_sha256": self.rain.sha256(),
            "options": json.dumps(options.as_dict(), ensure_ascii=False),
            "notes": json.dumps(vars(self.survey.notes), ensure_ascii=False),
        }
        return Layer(pa.Table.from_pylist([row]))


def rejected_layer(survey: Survey) -> Layer:
    rows = np.flatnonzero(~survey.rejections.accepted)
    results = {**survey.identify(rows), "reason": survey.rejections.reasons[rows]}
    return survey.layer.take(rows).with_results(results)
