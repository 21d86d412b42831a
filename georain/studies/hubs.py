"""What the pairs teach each link and each hub."""

from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.arrays import Floats, Ints
from georain.core.names import REFERENCE_PERCENT, percent_column, split_percent_column
from georain.io import wkb
from georain.io.layer import Layer, table_of
from georain.studies.ends import Ends
from georain.studies.pairs import PairStudy
from georain.studies.paths import Paths
from georain.studies.survey import Survey
from georain.studies.worst import worst_of


def worst_interferers(links: Paths, ends: Ends, pairs: PairStudy) -> dict[str, Any]:
    """Columns for the links: the worse of the worst pairs at their two ends."""
    link = ends.link(np.arange(len(ends.site)))
    columns = _worst_pair(links, ends, pairs, link, len(links.rows))
    return {name: column for name, column in columns.items() if "wanted" not in name}


def hub_layer(survey: Survey, links: Paths, ends: Ends, pairs: PairStudy | None) -> Layer:
    """A point for each site with two or more links, and its worst figures."""
    count, link = len(ends.hub_id), ends.link(np.arange(len(ends.site)))
    columns: dict[str, Any] = {"hub_id": ends.hub_id, "link_count": ends.link_count}
    for name, values in links.columns.items():
        if split_percent_column(name)[0] == "att_db":
            columns[f"worst_{name}"] = _reduce(np.fmax, ends.site, values[link], count)
    if "meets_target" in links.columns:
        availability = links.columns["availability_percent"][link]
        failing = ~links.columns["meets_target"].fill_null(True).to_numpy(zero_copy_only=False)
        at_a, at_b = np.split(ends.site, 2)
        sites = np.append(at_a[failing], at_b[failing & (at_a != at_b)])
        columns["worst_availability_percent"] = _reduce(np.fmin, ends.site, availability, count)
        columns["failing_links"] = np.bincount(sites, minlength=count)
    if pairs is not None:
        columns["pair_count"] = np.bincount(ends.site, pairs.interferers, count).astype(np.int64)
        columns |= _worst_pair(links, ends, pairs, ends.site, count)
    sites_layer = Layer(table_of(columns), wkb.points(ends.site_xy), survey.layer.crs)
    return sites_layer.take(np.flatnonzero(ends.hub_id))


def _worst_pair(
    links: Paths, ends: Ends, pairs: PairStudy, group: Ints, count: int
) -> dict[str, Any]:
    """The worst pair of each group of ends."""
    worst = pairs.worst
    # Ends are ranked link by link, so that a tie does not depend on which way a link is drawn.
    by_link = np.arange(len(group)).reshape(2, -1).T.ravel()
    found = worst_of(group[by_link], worst.severity[by_link], count)
    end = by_link[found]
    chosen = {"wanted": ends.link(end), "interferer": worst.interferer[end]}
    columns = {
        f"worst_{role}_{suffix}": links.columns[name].take(pa.array(link, mask=found < 0))
        for role, link in chosen.items()
        for suffix, name in (("id", "link_id"), ("row", "source_row"))
    }
    largest_db = _reduce(np.fmax, group, worst.largest_diff_db, count)
    columns[percent_column("worst_diff_db", REFERENCE_PERCENT)] = largest_db
    if "rx_level_dbm" in links.columns:
        lowest_db = _reduce(np.fmin, group, worst.si_rain_db, count)
        columns[percent_column("worst_si_rain_db", REFERENCE_PERCENT)] = lowest_db
    return columns


def _reduce(keep: np.ufunc, group: Ints, values: Floats, count: int) -> Floats:
    result = np.full(count, np.nan)
    keep.at(result, group, values)
    return result
