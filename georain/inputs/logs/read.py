"""Time series of received levels, sky temperatures or attenuations, a column for each link."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.arrays import Ints
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.core.progress import Progress
from georain.inputs.logs.columns import is_level_difference, transmitter_of
from georain.inputs.logs.options import LogOptions
from georain.inputs.logs.order import align_times, check_one_link, check_overlaps, sort_by_time
from georain.inputs.logs.rows import Rows, read_rows
from georain.inputs.logs.samples import (
    Samples,
    drop_impossible,
    drop_no_data_codes,
    resolve_sign,
    warn_about_outliers,
    warn_about_scale,
)
from georain.io.parsing.headers import Header

# A transmit level that varies by less than this is constant, apart from measurement noise.
_STEADY_DB = 0.5


@dataclass
class Series:
    kind: str
    #: In ascending order, with no repeats.
    time_ms: Ints
    #: By the name of a column or of a link, with NaN for a missing sample.
    values: dict[str, Samples]
    #: Any rain rate and elevation that were logged beside them.
    carried: dict[str, Samples]
    notes: Notes


def read_series(path: Path, request: LogOptions, progress: Progress) -> Series:
    notes = Notes()
    rows = read_rows(path, request, notes, progress)
    try:
        return _arrange(rows, request, notes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _arrange(rows: Rows, request: LogOptions, notes: Notes) -> Series:
    choice = rows.choice
    if len(rows.files) > 1:
        logged = [rows.numbers[header] for header in choice.samples]
        check_overlaps(rows.files, rows.time_ms, rows.link, logged, notes)
        del logged

    links: list[tuple[Ints, dict[str, Samples]]] = []
    carried: dict[str, Samples] = {}
    for link, time_ms, numbers in (by_link := _by_link(rows, request, notes)):
        time_ms = sort_by_time(time_ms, numbers, choice.samples, notes)
        names = {header: rows.labels[header] for header in choice.samples}
        if link:
            names = {h: f"{link}: {own}" if len(names) > 1 else link for h, own in names.items()}
        for header, name in names.items():
            _clean(numbers[header], header, name, rows, request, notes)
        _subtract_transmitted(numbers, names, rows, bool(request.transmit), notes)
        links.append((time_ms, {name: numbers[header] for header, name in names.items()}))
        if len(by_link) == 1:
            carried = {name: v for name, v in numbers.items() if isinstance(name, str)}
    if rows.unreadable:
        notes.warnings.insert(
            0, f"Unreadable or impossible samples, taken as missing: {rows.unreadable:,}."
        )

    time_ms = links[0][0] if len(links) == 1 else align_times(links)
    values = {name: samples for _, own in links for name, samples in own.items()}
    named = {f"{choice.kind} {n}": name for n, name in enumerate(values, 1)}
    notes.mapping = named | notes.mapping
    return _drop_empty_rows(Series(choice.kind, time_ms, values, carried, notes))


def _by_link(
    rows: Rows, request: LogOptions, notes: Notes
) -> list[tuple[str, Ints, dict[Any, Samples]]]:
    """Each link's name, times and numbers. If the log has only one link, its name is ""."""
    if rows.link is None and request.link:
        raise InputError("No column names the links. Name that column with --column link_id=NAME.")
    time_ms, rows.time_ms = rows.time_ms, rows.time_ms[:0].copy()
    if rows.link is None:
        return [("", time_ms, rows.numbers)]
    # A link's name uses only the key columns that differ between links.
    parts = np.array([name.split("\t") for name in rows.links])
    varies = (parts != parts[0]).any(axis=0) | (len(parts) == 1)
    names = [" ".join(filter(None, own)) or "unnamed" for own in parts[:, varies]]
    counts = np.bincount(rows.link, minlength=len(names))
    if unknown := [name for name in request.link if name not in names]:
        raise InputError(
            f"There is no link {unknown[0]!r}. Give --link one of: {', '.join(names[:40])}."
        )
    if np.count_nonzero(counts) == 1:
        return [("", time_ms, rows.numbers)]
    keys = ", ".join(rows.labels[key] for key, v in zip(rows.choice.keys, varies, strict=True) if v)
    notes.mapping["link_id"] = keys
    notes.remarks.append(
        f"The rows belong to {np.count_nonzero(counts):,} links, identified by {keys}. Choose "
        "among them with --link, or give --column link_id= to read all rows as one link."
    )
    order = np.split(np.argsort(rows.link, kind="stable"), np.cumsum(counts)[:-1])
    return [
        (name, time_ms[own], {column: v[own] for column, v in rows.numbers.items()})
        for name, own in zip(names, order, strict=True)
        if own.size and name in (request.link or [name])
    ]


def _clean(
    samples: Samples, header: Header, name: str, rows: Rows, request: LogOptions, notes: Notes
) -> None:
    kind = rows.choice.kind
    if request.valid is None:
        drop_no_data_codes(samples, name, kind, notes)
    else:
        rows.unreadable += drop_impossible(samples, kind, request.valid)
    check_one_link(samples, name)
    resolve_sign(samples, header, name, kind, request.sign, notes)
    warn_about_scale(samples, header, name, kind, notes)
    rows.unreadable += drop_impossible(samples, kind, None)
    warn_about_outliers(samples, name, kind, notes)


def _subtract_transmitted(
    numbers: dict[Any, Samples], names: dict[Header, str], rows: Rows, is_named: bool, notes: Notes
) -> None:
    """Subtract the transmit level, since automatic power control would otherwise hide fades."""
    choice, varying = rows.choice, []
    if not choice.transmit or (not is_named and all(map(is_level_difference, choice.samples))):
        return
    for header in dict.fromkeys(choice.transmit):
        sent = numbers[header]
        drop_no_data_codes(sent, rows.labels[header], "transmit", notes)
        if is_named or np.fmax.reduce(sent) - np.fmin.reduce(sent) > _STEADY_DB:
            varying.append(header)
    own = choice.transmit if is_named else [transmitter_of(h, choice) for h in choice.samples]
    if None in own and (unmatched := [header for header in varying if header not in own]):
        raise InputError(
            f"{unmatched[0].name!r} varies, as under automatic power control, and it is not clear "
            "which received level it belongs to. Give each series the level of its far "
            "transmitter with --transmit NAME, or ignore it with --transmit none."
        )
    for (header, name), sender in zip(names.items(), own, strict=True):
        if sender is not None and sender in varying:
            numbers[header] -= numbers[sender]
            message = (
                f"{name}: the transmit level {rows.labels[sender]!r} varies, so it is subtracted."
            )
            if is_named:
                notes.remarks.append(message)
            else:
                notes.warnings.append(
                    f"{message} If it is not the level of the far transmitter, give --transmit "
                    "NAME or --transmit none."
                )


def _drop_empty_rows(series: Series) -> Series:
    """Drop rows without any sample, if they would cut every fade into single samples.

    Such rows occur when another column of the log is sampled at different times.
    """

    def gap_share(samples: Samples) -> float:
        known = ~np.isnan(samples)
        count = np.count_nonzero(known)
        return np.count_nonzero(known[:-1] & ~known[1:]) / count if count >= 10 else 0.0

    if max(map(gap_share, series.values.values())) > 0.4:
        rows = np.any([~np.isnan(samples) for samples in series.values.values()], axis=0)
        series.time_ms = series.time_ms[rows]
        series.values = {name: samples[rows] for name, samples in series.values.items()}
        series.carried = {name: samples[rows] for name, samples in series.carried.items()}
    for name, samples in series.values.items():
        if (share := gap_share(samples)) > 0.4:
            raise InputError(
                f"{name} is not sampled at the same times as the other links. Read one link at a "
                "time with --link or --series, or round their times to the same step."
            )
        if share > 0.05:
            series.notes.warnings.append(
                f"{name}: {100 * share:.0f} % of the samples are followed by a missing one, which "
                "cuts fades short. If the links are sampled at different times, read one link at "
                "a time."
            )
    return series
