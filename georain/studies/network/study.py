"""A whole network: from its survey to every result layer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from georain.core import names
from georain.core.progress import Progress, silent
from georain.inputs.register import Register
from georain.io.layer import Layer
from georain.options import Options
from georain.propagation.local_climate import rain_source, sample_rain, sample_rain_height_km
from georain.propagation.model_constants import check_fitted
from georain.studies.network.hub_layer import hub_layer, worst_at_ends, worst_interferers
from georain.studies.network.link_ends import Ends
from georain.studies.network.links import study_links
from georain.studies.network.pairs import PairStudy
from georain.studies.network.rain_columns import PathResults
from georain.studies.network.stations import study_stations


class NetworkStudy:
    """Links and stations are computed at once. Pairs, which may not fit in memory, are computed
    as `layers` is consumed."""

    def __init__(
        self,
        register: Register,
        options: Options,
        progress: Progress = silent,
        *,
        whole: bool = True,
    ) -> None:
        """A survey that is not the `whole` network has no sites until `converge` is given them."""
        self.register, self.options, self._progress = register, options, progress
        self.rain = rain_source(options)
        self.links: PathResults | None = None
        self.stations: PathResults | None = None
        self.ends: Ends | None = None
        self.pairs: PairStudy | None = None

        progress("Climate", 0)
        locations, rejections = register.locations, register.rejections
        has_links = (
            rejections.accepted & ~locations.is_point
        ).any() or not locations.is_point.any()
        aimed = register.values.keys() & {"elevation_deg", "satellite_lon_deg"}
        if not aimed:
            rejections.add(locations.is_point, "the geometry is a point, not a line")
        position = np.where(rejections.accepted[:, None], locations.path.middle, np.nan)
        climate = sample_rain(self.rain, position, register.values, rejections)
        rain_height_km = sample_rain_height_km(options, position, rejections)
        progress("Climate", 1)

        if aimed:
            self.stations = study_stations(register, climate, rain_height_km, options, progress)
        if has_links or not aimed:
            self.links = study_links(register, climate, rain_height_km, options, progress)
        studies = {"terrestrial": self.links, "earth-space": self.stations}
        self.families = [family for family, study in studies.items() if study is not None]
        self.families += ["differential"] * (
            self.links is not None and options.differential != "none"
        )
        register.notes.warnings += check_fitted(
            options, self.families, climate.measured[rejections.accepted]
        )
        if self.links is not None and whole:
            self.converge(Ends.of(register, self.links, options.snap_m))

    def converge(self, ends: Ends) -> None:
        assert self.links is not None
        self.ends = ends
        if "differential" in self.families:
            self.pairs = PairStudy(self.register, self.links, ends, self.options)

    @property
    def layer_names(self) -> tuple[str, ...]:
        """The layers that a run can write, the main one first."""
        main = names.LINKS if self.links else names.STATIONS
        return (main, *(name for name in names.RESULT_LAYERS[1:] if name != main))

    def row_results(self) -> dict[str, tuple[Layer, dict[str, Any]]]:
        """For each layer that holds the input's own rows: those rows, and their results."""
        studies = {names.LINKS: self.links, names.STATIONS: self.stations}
        results = {
            n: (self.register.layer.take(s.rows), s.columns) for n, s in studies.items() if s
        }
        return results | {names.REJECTED: _rejected(self.register)}

    def layers(self) -> Iterator[tuple[str, Layer]]:
        """The result layers by name. Pairs come first, in parts: links and hubs learn from them."""
        learnt = {}
        if self.links is not None and self.ends is not None:
            if self.pairs is not None:
                yield from ((names.PAIRS, part) for part in self.pairs.layers(self._progress))
                at_ends = worst_at_ends(self.links, self.ends, self.pairs)
                learnt = worst_interferers(
                    at_ends, at_ends["link"].to_numpy(), len(self.links.rows)
                )
            yield names.HUBS, hub_layer(self.register, self.links, self.ends, self.pairs)
        for name, (rows, results) in self.row_results().items():
            every = results | (learnt if name == names.LINKS else {})
            yield name, rows.with_results(every, reserved=names.is_path_result)


def rejected_layer(register: Register) -> Layer:
    rows, results = _rejected(register)
    return rows.with_results(results)


def _rejected(register: Register) -> tuple[Layer, dict[str, Any]]:
    rows = np.flatnonzero(~register.rejections.accepted)
    return register.layer.take(rows), {
        **register.identify(rows),
        "reason": register.rejections.reasons[rows],
    }
