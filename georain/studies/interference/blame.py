"""Find the one source of interference without which a link would meet its target.

A source is a whole sector or a whole hop. To remove one subscriber only makes way for the next.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from georain.core.arrays import Bools, Ints
from georain.geometry.sites import position_key
from georain.models.outage import meets_target
from georain.studies.interference.surroundings import Interfered, Surroundings
from georain.studies.network.antennas import in_sector
from georain.studies.network.steps import IDENTITY, Columns, Paths, identify
from georain.studies.verdict.figures import Figures
from georain.studies.verdict.reception import Reception
from georain.studies.verdict.remedies import REMOVABLE
from georain.studies.verdict.rules import ALONE

_KEY = "source_key"


def removable_source(
    around: Surroundings, found: Interfered, reception: Reception, misses: Bools
) -> Ints:
    """For each receiver that `misses`, its strongest transmitter if it passes without that source.

    It is -1 for all other receivers.
    """
    blamed = np.full(len(reception), -1)
    rows = np.flatnonzero(misses & _meets_alone(reception.links))
    if not rows.size:
        return blamed
    assert reception.receivers.interference is not None
    strongest = reception.receivers.interference.strongest(reception.allowed_percent, rows)
    blamed[rows] = found.transmitter[strongest]

    radios = around.radios
    source = np.where(radios.sector >= 0, 2 * radios.sector, 2 * radios.system + 1)
    is_other = source[found.transmitter] != source[blamed[found.paths.receiver]]
    others = replace(found.paths, shown=np.zeros_like(is_other)).take(is_other)
    blamed[rows[replace(reception, interferers=others).take(rows).misses()]] = -1
    return blamed


def blame_columns(around: Surroundings, blamed: Ints) -> Columns:
    """For each end, the link of its blamed transmitter, and a key for the source.

    The key comes from a place, as the two ends of a link may be computed by different workers.
    """
    links, link = around.links, around.ends.link(blamed)
    is_sector = in_sector(links)[link]
    place = np.where(is_sector[:, None], links["a"][link], links["middle"][link])
    axis_deg = np.nan_to_num(links.field("sector_azimuth_deg")[link]) % 360
    key = position_key(place.round(3)) + np.where(is_sector, 1 + axis_deg.astype(int), 0)
    return {
        **identify(links, **{REMOVABLE: pa.array(link, mask=blamed < 0)}),
        f"{REMOVABLE}_is_sector": is_sector,
        f"{REMOVABLE}_sector": links.text("sector_id").take(pa.array(link, mask=blamed < 0)),
        _KEY: np.where(blamed < 0, -1, key),
    }


def removable_columns(links: Paths, at_ends: pa.Table, figures: tuple[Figures, Figures]) -> Columns:
    """For each link, the source that is blamed at every end that misses; null if there is none."""
    if "fade_margin_db" not in links:
        return {}
    misses_a, misses_b = (meets_target(f.total, links["target_percent"]) == 0 for f in figures)
    key_a, key_b = at_ends[_KEY].to_numpy().reshape(2, -1)
    end = np.arange(len(links)) + len(links) * misses_b
    names = [f"{REMOVABLE}_{ending}" for name, ending in IDENTITY.items() if name in links]
    names.append(f"{REMOVABLE}_sector")
    chosen = pa.array(end, mask=misses_a & misses_b & (key_a != key_b))
    is_sector = at_ends[f"{REMOVABLE}_is_sector"].to_numpy()[end]
    return {n: at_ends[n].take(chosen) for n in names} | {f"{REMOVABLE}_is_sector": is_sector}


def _meets_alone(links: Paths) -> Bools:
    alone = Figures.from_columns(links.columns, ALONE)
    return meets_target(alone.total, links["target_percent"]) == 1
