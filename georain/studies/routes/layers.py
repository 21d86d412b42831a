"""The layers of sites, of the costs of links, and of candidates."""

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core import names
from georain.core.arrays import Floats, Ints
from georain.core.columns import columns_of, is_reserved
from georain.core.verdicts import NOT_CHECKED
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer, table_of, to_arrow
from georain.models.outage import MINUTES_A_YEAR
from georain.studies.network.steps import Columns, Paths
from georain.studies.network.summary import count_verdicts
from georain.studies.routes.candidates import Candidates
from georain.studies.routes.study import RouteStudy


def site_layer(study: RouteStudy, target_percent: float | None, crs: CRS | None) -> Layer:
    sites, outage, hop_count = study.sites, study.outage, study.best.hop_count
    target = np.full(len(sites), target_percent) if target_percent else study.target_percent()
    verdict, reason = study.verdicts(target)
    routed = study.links.take(np.flatnonzero(np.isin(study.hop_of_row, study.best.routed)))
    left_out = ",".join(n for n in NOT_CHECKED if n in count_verdicts(routed)["not_checked"])
    columns = {
        "site_number": np.arange(len(sites)) + 1,
        "site_name": sites.name,
        "target_percent": target,
        "outage_percent": 100 * outage.value,
        "outage_bound": study.bound,
        "outage_min_year": MINUTES_A_YEAR * outage.value,
        "availability_percent": 100 * (1 - outage.value),
        "verdict": verdict,
        "not_checked": np.where(hop_count > 0, left_out, ""),
        "outage_error_percent": 100 * outage.error,
        "outage_at_most_percent": np.where(
            study.bound == ">", 100 * study.worst.outage.value, np.nan
        ),
        "independent_outage_percent": 100 * study.best.independent,
        "hop_count": pa.array(hop_count, mask=hop_count < 0),
        "disjoint_routes": pa.array(study.disjoint_routes(), mask=hop_count == 0),
        "reason": reason,
    }
    return Layer(table_of(_in_order(names.SITES, columns)), wkb.points(sites.xy), crs)


def cost_layer(study: RouteStudy, register: Register) -> Layer:
    columns = _of_links(study.links, study.sites.of_end, study.sites.name) | {
        "cost_site_min_year": MINUTES_A_YEAR * study.cost.value,
        "cost_error_site_min_year": MINUTES_A_YEAR * study.cost.error,
        "is_only_route": study.is_only_route,
    }
    rows = register.layer.take(study.links.rows)
    return rows.with_results(_in_order(names.LINK_COSTS, columns), reserved=is_reserved)


def candidate_layer(study: RouteStudy, candidates: Candidates) -> Layer:
    """Every row of their file, the largest gain first."""
    register, links = candidates.register, candidates.links
    value, error = (np.append(each, np.nan)[candidates.hop] for each in study.best.gain)
    link = np.full(len(register), -1)
    link[links.rows] = np.arange(len(links))
    own = _of_links(links, candidates.site, study.sites.name)
    columns = {name: _take(values, link) for name, values in own.items()}
    is_apart = np.isnan(value) & (candidates.hop >= 0)
    columns |= register.identify(np.arange(len(register))) | {
        "gain_site_min_year": MINUTES_A_YEAR * value,
        "gain_error_site_min_year": MINUTES_A_YEAR * error,
        "gain_rank": pa.array(_rank(value, study.best.gain.value), mask=np.isnan(value)),
        "reason": np.where(is_apart, "neither end has a route to a core", candidates.reason),
    }
    layer = register.layer.with_results(_in_order(names.CANDIDATES, columns), reserved=is_reserved)
    return layer.take(np.argsort(-value, kind="stable"))


def _of_links(links: Paths, site: Ints, site_name: pa.Array) -> Columns:
    site_a, site_b = np.split(site, 2)
    ends = {"site_name_a": _take(site_name, site_a), "site_name_b": _take(site_name, site_b)}
    return _in_order(names.LINK_COSTS, links.columns) | ends


def _in_order(layer: str, columns: Columns) -> Columns:
    return {name: columns[name] for name in columns_of(layer, columns)}


def _take(values: object, rows: Ints) -> pa.Array:
    """Null where a row is -1."""
    return to_arrow(values).take(pa.array(rows, mask=rows < 0))


def _rank(values: Floats, among: Floats) -> Ints:
    return 1 + np.searchsorted(np.sort(-among), -values)
