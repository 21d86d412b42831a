"""A whole network: from its survey to every result layer."""

from collections.abc import Iterator

import numpy as np

from georain.core import names
from georain.core.progress import Progress, silent
from georain.io.layer import Layer
from georain.models.registry import REFERENCE
from georain.studies.constants import check_fitted
from georain.studies.ends import Ends
from georain.studies.hubs import hub_layer, worst_interferers
from georain.studies.links import study_links
from georain.studies.options import Options
from georain.studies.pairs import PairStudy
from georain.studies.paths import Paths
from georain.studies.record import run_record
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
        families = {
            "terrestrial": self.links,
            "earth-space": self.stations,
            "differential": self.pairs,
        }
        self._families = [family for family, study in families.items() if study is not None]
        survey.notes.warnings += check_fitted(
            options, self._families, weather.measured[rejections.accepted]
        )

    @property
    def layer_names(self) -> tuple[str, ...]:
        """The layers that a run can write, the main one first."""
        main = names.LINKS if self.links else names.STATIONS
        return (main, *(name for name in names.RESULT_LAYERS[1:] if name != main))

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
        reference = ",".join(model.name for f, model in REFERENCE.items() if f in self._families)
        return run_record("run", inputs, self.options, self.rain, self.survey.notes, reference)


def rejected_layer(survey: Survey) -> Layer:
    rows = np.flatnonzero(~survey.rejections.accepted)
    results = {**survey.identify(rows), "reason": survey.rejections.reasons[rows]}
    return survey.layer.take(rows).with_results(results)
