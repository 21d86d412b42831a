"""The sector fields of a link, which come from its hub."""

from __future__ import annotations

from typing import Any

from ..layers import is_null

#: The fields of a hub from which the sector fields of its links are made.
HUB_FIELDS = ("hub_id", "azimuth_deg", "sector_width_deg")
_TYPES = {"sector_id": "text", "sector_azimuth_deg": "number", "sector_width_deg": "number"}
# The length of one position in hexadecimal WKB. A shape ends with its last position.
_POSITION = 32


def sector_of(name: Any, azimuth_deg: Any, width_deg: Any) -> dict[str, Any]:
    """From the values of `HUB_FIELDS`. A hub without a sector covers all directions."""
    if is_null(azimuth_deg) or is_null(width_deg):
        azimuth_deg, width_deg = None, 360.0
    return dict(zip(_TYPES, (name, azimuth_deg, width_deg)))


def with_sectors(links: dict[str, Any], hubs: dict[str, Any]) -> dict[str, Any]:
    """Give the links of an earlier release their sectors. Both are as `LayerReader` reads them.

    A link that ends at another hub is point to point.
    """
    of_hubs, of_links = ({c["name"]: c["values"] for c in t["columns"]} for t in (hubs, links))
    if "hub_id" not in of_links or not {*HUB_FIELDS} <= of_hubs.keys():
        return links
    sectors = {hub[0]: sector_of(*hub) for hub in zip(*map(of_hubs.get, HUB_FIELDS))}
    masts = {shape[-_POSITION:] for shape in hubs["wkb"]}
    rows = [
        {} if shape[-_POSITION:] in masts else sectors.get(name, {"sector_id": name})
        for name, shape in zip(of_links["hub_id"], links["wkb"])
    ]
    added = [
        {"name": name, "type": kind, "values": [row.get(name) for row in rows]}
        for name, kind in _TYPES.items()
        if name not in of_links
    ]
    return {**links, "columns": [*links["columns"], *added]}
