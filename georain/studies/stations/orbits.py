"""The figures of the stations that follow a moving satellite, over all its elevations."""

from collections.abc import Iterator

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.core.names import percent_column
from georain.models.outage import OUTAGE_PERCENT, Outage
from georain.propagation.stations.losses import Sky
from georain.propagation.stations.passes import MovingFades
from georain.studies.network.steps import Columns, Context, Paths
from georain.studies.stations.pointing import moving_blocks


def moving_fades(stations: Paths, context: Context) -> Iterator[tuple[Ints, MovingFades]]:
    rain, options = stations["attenuation"].by_itu(), context.options
    for rows, passes in moving_blocks(stations, options, stations["is_moving"]):
        orbit_km = stations["satellite_height_km"][rows]
        yield rows, MovingFades.of(rain.take(rows), passes, orbit_km, options.specific)
        context.progress("Stations", (rows[-1] + 1) / len(stations))


def over_the_passes(stations: Paths, context: Context) -> Columns:
    """Replace the attenuation and the outage at the median elevation."""
    if not stations["is_moving"].any():
        return {}
    columns: dict[str, np.ndarray] = {}

    def put(name: str, rows: Ints, values: np.ndarray) -> None:
        if name in stations:
            columns.setdefault(name, stations[name].copy())[rows] = values

    for rows, fades in moving_fades(stations, context):
        mixtures = dict.fromkeys(("att_db", "itu_att_db"), fades.rain())
        if not context.options.rain_only:
            mixtures["total_att_db"] = fades.total(stations["atmosphere"].take(rows))
        for stem, mixture in mixtures.items():
            for percent in context.options.percent:
                level_db = mixture.level_db(np.full(len(rows), percent))
                put(percent_column(stem, percent), rows, level_db)
        if "fade_margin_db" in stations:
            lost = fades.losses(Sky.empty(len(rows))).percent(stations["fade_margin_db"][rows])
            outage = within(lost, OUTAGE_PERCENT)
            put("outage_percent", rows, outage.percent)
            put("outage_bound", rows, outage.bound)
    return columns


def within(percent: Floats, span: tuple[float, float]) -> Outage:
    """An outage beyond `span` becomes a limit, unless the station never works."""
    is_always = percent > 100 - 1e-9
    sides = np.select([percent < span[0] * (1 + 1e-9), (percent > span[1]) & ~is_always], [1, 2])
    bound = np.array(["", "<", ">"], dtype=object)[sides]
    return Outage(np.where(is_always, 100.0, np.clip(percent, *span)), bound)
