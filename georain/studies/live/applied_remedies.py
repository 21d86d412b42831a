"""Each remedy of a link, as the values to write into the network."""

from collections.abc import Iterator

import numpy as np

from georain.core.verdicts import Change
from georain.studies.live.study import LiveStudy
from georain.studies.live.tables import Plain
from georain.studies.network.antennas import in_sector
from georain.studies.network.steps import Paths

_MARGINS = ("fade_margin_db", "fade_margin_a_db")
# A free channel is looked for within this share of the frequency.
_FURTHEST_SHIFT = 0.05


def applied_remedies(remedies: list[Plain], link: Paths, study: LiveStudy) -> list[Plain]:
    """Each has its `change`, a `title`, and `edits`: the new `values` of each `row`.

    `remedies` are the link's rows of that table. A remedy that cannot be put into values is left
    out.
    """
    row, found = link["source_row"][0].as_py(), []
    for remedy in remedies:
        change = remedy["change"]
        if change == Change.INTERFERER:
            ways = list(_to_a_free_channel(remedy["interferer_row"], study))
        else:
            ways = [
                (title, {row: values}) for title, values in _own(change, remedy, link) if values
            ]
        for title, edits in ways:
            rows = [{"row": each, "values": values} for each, values in edits.items()]
            found.append({"change": change, "title": title, "edits": rows})
    return found


def _own(change: str, remedy: Plain, link: Paths) -> Iterator[tuple[str, Plain]]:
    amount = remedy["amount"]

    def given(name: str) -> float:
        return float(link.field(name)[0])

    def raised(*fields: str) -> Plain:
        return {f: round(given(f) + amount, 6) for f in fields if not np.isnan(given(f))}

    def gain_at(end: str, eirp: str) -> Plain:
        gain_dbi = given(f"gain_{end}_dbi")
        gain_dbi = given("gain_dbi") if np.isnan(gain_dbi) else gain_dbi
        new = {f"gain_{end}_dbi": round(float(gain_dbi) + amount, 6)}
        return {} if np.isnan(gain_dbi) else new | raised(eirp, *_MARGINS)

    if change == Change.POLARIZATION:
        yield "Use vertical polarization", {"polarization": "V"}
    elif change == Change.MODE:
        yield f"Accept {amount:g} Mbit/s", {"required_mbps": amount}
    elif change in (Change.MAST_A, Change.MAST_B):
        end = change[-1]
        height_m = round(float(link[f"antenna_height_{end}_m"][0]) + amount, 6)
        yield f"Raise end {end.upper()} to {height_m:g} m", {f"height_{end}_m": height_m}
    else:
        at_a, at_b = gain_at("a", "eirp_dbm"), gain_at("b", "eirp_b_dbm")
        if not link["has_interferers"][0]:
            yield f"Add {amount:g} dB of gain at end B", at_b
        elif change == Change.GAIN and at_a and at_b:
            yield f"Add {amount:g} dB of gain at each end", at_a | at_b
        if change == Change.POWER:
            powers = ("tx_power_dbm", "tx_power_b_dbm", "eirp_dbm", "eirp_b_dbm")
            yield f"Add {amount:g} dB of power", raised(*powers, *_MARGINS)


def _to_a_free_channel(row: int, study: LiveStudy) -> Iterator[tuple[str, dict[int, Plain]]]:
    """Move a sector or a hop by whole channels, to the nearest that no link in reach hears."""
    assert study.links is not None
    assert study.interference is not None
    links, around = study.links, study.interference.surroundings
    radios, channels = around.radios, around.channels
    link = int(np.flatnonzero(study.ids == row)[0])
    is_sector = in_sector(links)[link]
    group = radios.sector if is_sector else radios.system
    moves = group == group[link]
    apart_km = np.linalg.norm(radios.xyz_km - radios.xyz_km[:, [link]], axis=0)
    stays = ~moves & (apart_km <= study.options.interference_km + 2 * radios.length_km[moves].max())
    ours, theirs = (
        np.unique([1000 * channels.transmit_ghz[ends], channels.width_mhz[ends]], axis=1)
        for ends in (moves, stays)
    )
    width_mhz = ours[1].max()
    steps = np.arange(1, int(_FURTHEST_SHIFT * ours[0].min() / width_mhz) + 1)
    # Neither channel is heard once the gap between them reaches the wider one's width.
    needed_mhz = (ours[1, :, None] + theirs[1]) / 2 + np.maximum(ours[1, :, None], theirs[1])
    for shift_mhz in np.column_stack([steps, -steps]).ravel() * width_mhz:
        if (np.abs(ours[0, :, None] + shift_mhz - theirs[0]) >= needed_mhz - 1e-6).all():
            edits = {
                int(study.ids[each]): {
                    name: round(float(links.field(name)[each] + shift_mhz / 1000), 6)
                    for name in ("frequency_ghz", "frequency_b_ghz")
                    if not np.isnan(links.field(name)[each])
                }
                for each in np.flatnonzero(moves[: len(links)])
            }
            name = (is_sector and links.text("sector_id")[link].as_py()) or links["link_id"][link]
            yield f"Move {name} to {edits[row]['frequency_ghz']:g} GHz", edits
            return
