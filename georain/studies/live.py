"""The requests that the plugin makes while a network is drawn, in values that JSON can hold.

Each request carries its whole network, so no answer depends on an earlier one. A table is
`{"columns": [{"name", "type", "values"}], "wkb": [hex or None]}`. A network is a table with a
`crs`, and with `ids`, which come back as `source_row`, `wanted_row` and `interferer_row`.
"""

import marshal
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b
from itertools import filterfalse
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core import names
from georain.core.errors import InputError
from georain.core.fields import FIELD, FIELDS, POWER_FIELDS, Field
from georain.core.flags import Flag
from georain.core.verdicts import FAILING, Verdict
from georain.inputs.columns import Columns
from georain.inputs.hubs_and_subscribers import read_hubs
from georain.inputs.location.coordinates import parse_crs
from georain.inputs.register import read_register
from georain.io.layer import Layer, Source
from georain.io.parsing.headers import Header, best_fits
from georain.io.parsing.units import CONVERSIONS
from georain.io.styles.layers import styles_for
from georain.models.outage import MINUTES_A_YEAR, OUTAGE_PERCENT
from georain.models.registry import REFERENCE
from georain.options import Options
from georain.propagation.rain import RainAttenuation
from georain.studies.network.directions import at_frequency, reverse_frequency_ghz
from georain.studies.network.study import NetworkStudy
from georain.studies.network.summary import count_verdicts
from georain.studies.network.worst_pairs import CANNOT_INTERFERE, severity
from georain.studies.planning.coverage_areas import DEFAULT_TARGETS, study_coverage

Plain = dict[str, Any]

_TYPES = {"boolean": pa.bool_(), "integer": pa.int64(), "number": pa.float64(), "text": pa.string()}
_CURVE_POINTS = 61
_LIVE_LAYERS = (names.LINKS, names.PAIRS, names.INTERFERENCE, names.REJECTED)


def analyse(
    network: Plain, options: Plain, held: Collection[str] = (), with_interference: bool = False
) -> Plain:
    """The links, the worst pair at each of their ends, and the rejected rows, with their styles.

    Each row comes with a digest. Where that is among `held`, it is only listed under `kept`.
    The layer `interference` must be asked for, because earlier plugins do not expect it.
    `summary` has the `verdicts`, `limited_by` and `not_checked` of a run's summary.
    """
    settings = Options.of(options)
    if settings.differential != "none":
        settings = replace(settings, worst=1)
    study = _study(network, settings, with_remedies=False)
    assert study.links is not None
    parts: dict[str, list[Layer]] = {}
    for name, layer in study.layers():
        if name in _LIVE_LAYERS and (with_interference or name != names.INTERFERENCE):
            parts.setdefault(name, []).append(layer)
    return {
        "layers": {name: _plain(name, layers, set(held)) for name, layers in parts.items()},
        "counts": _counts(study),
        "summary": count_verdicts(study.links),
        "warnings": study.register.notes.warnings,
    }


def inspect(network: Plain, options: Plain, row: int) -> Plain:
    """A link's figures, the curves of its worse direction, and its interferers; or its `reason`.

    `interferers` are its pairs, and `heard` are its rows of the layer `interference`.
    `outage_min_year` has its `total` outage, and the parts due to `rain` and to `multipath`.
    """
    if row not in network["ids"]:
        raise InputError(f"The network has no row {row}. Give one of its ids.")
    settings = replace(Options.of(options), worst=None)
    # Interferers are ranked at the reference percentage, whichever others are asked for.
    ranked = replace(settings, percent=(*settings.percent, names.REFERENCE_PERCENT))
    study = _study(network, ranked, with_remedies=True)

    found: dict[str, list[Plain]] = {name: [] for name in _LIVE_LAYERS}
    for name, layer in study.layers():
        if name in found:
            key = layer.table[
                "source_row" if name in (names.LINKS, names.REJECTED) else "wanted_row"
            ]
            found[name] += layer.table.filter(pc.equal(key, row)).to_pylist()
    if not found[names.LINKS]:
        return {"link": found[names.REJECTED][0], "curves": None, "interferers": [], "heard": []}

    assert study.links is not None
    index = np.flatnonzero(np.asarray(study.links["source_row"]) == row)
    link, selected = found[names.LINKS][0], study.links.take(index)
    interfering = filterfalse(_is_harmless, found[names.PAIRS] + found[names.INTERFERENCE])
    attenuation = selected["attenuation"]
    if link.get("worse_direction") == "ba":
        attenuation = at_frequency(attenuation, reverse_frequency_ghz(selected), settings)
    return {
        "link": link,
        "outage_min_year": _outage_min_year(link),
        "curves": _curves(attenuation),
        "interferers": sorted(found[names.PAIRS], key=_severity, reverse=True),
        "heard": sorted(found[names.INTERFERENCE], key=_severity, reverse=True),
        "interfering_rows": sorted({pair["interferer_row"] for pair in interfering}),
    }


def coverage(hubs: Plain, options: Plain) -> Plain:
    """The polygons of a network of hubs, with their style; and the hubs that have none.

    They are drawn for the usual targets, and for the hubs' own where a range can be found.
    """
    settings = replace(Options.of(options), differential="none")
    register = read_hubs(_source(hubs), settings)
    own = register.field("target_percent", np.flatnonzero(register.rejections.accepted))
    solvable = (own >= 100 - OUTAGE_PERCENT[1]) & (own <= 100 - OUTAGE_PERCENT[0])
    layers = study_coverage(register, np.union1d(DEFAULT_TARGETS, own[solvable]).tolist(), settings)
    rejected = layers[names.REJECTED].table.select(["source_row", "hub_id", "reason"])
    return {
        "coverage": _plain(names.COVERAGE, [layers[names.COVERAGE]], ()),
        "rejected": rejected.to_pylist(),
        "warnings": register.notes.warnings,
    }


def recognise(columns: Sequence[str]) -> dict[str, str]:
    """The column that each field would be read from. A doubtful one is left out.

    >>> recognise(["Frequência (MHz)", "Pol", "remarks"])
    {'frequency_ghz': 'Frequência (MHz)', 'polarization': 'Pol'}
    """
    table = pa.table([pa.array([index]) for index in range(len(columns))], names=list(columns))
    reader = Columns(Source(Layer(table), np.arange(1)), {}, {})
    candidates = {field: reader.candidates(field) for field in FIELDS}
    return {
        field: found[0].name
        for field, found in candidates.items()
        if len(found) == 1 and not _is_doubtful(FIELD[field], found[0], reader.headers)
    }


def _is_doubtful(field: Field, header: Header, headers: Sequence[Header]) -> bool:
    """Whether a run would warn about this choice. Naming the column would silence the warning."""
    if field.name in (*POWER_FIELDS, "elevation_deg") and not header.unit(CONVERSIONS[field.unit]):
        return True
    if not field.resembles or header.name == field.name:
        return False
    rivals = [h for h in headers if h != header and (h.end, h.sides) == (header.end, header.sides)]
    return bool(best_fits(rivals, field.resembles, CONVERSIONS[field.unit]))


def _source(network: Mapping[str, Any]) -> Source:
    columns = network["columns"]
    table = pa.table(
        [pa.array(column["values"], _TYPES[column["type"]]) for column in columns],
        names=[column["name"] for column in columns],
    )
    wkb = pa.array([bytes.fromhex(text) if text else None for text in network["wkb"]], pa.binary())
    layer = Layer(table, wkb, parse_crs(network["crs"]) if network["crs"] else None)
    return Source(layer, np.array(network["ids"], dtype=np.int64))


def _study(network: Mapping[str, Any], options: Options, *, with_remedies: bool) -> NetworkStudy:
    study = NetworkStudy(
        read_register(_source(network), options), options, with_remedies=with_remedies
    )
    if study.stations is not None:
        raise InputError("A live network holds only links. For Earth stations, use georain run.")
    return study


def _outage_min_year(link: Plain) -> dict[str, float]:
    """A blocked link has no such figures, and one that never works has no parts."""
    total, multipath = link.get("total_outage_percent"), link.get("multipath_percent")
    if total is None or link["verdict"] == Verdict.BLOCKED:
        return {}
    percent = {"total": total}
    if total < 100 and multipath is not None:
        percent |= {"rain": max(total - multipath, 0), "multipath": multipath}
    return {cause: share / 100 * MINUTES_A_YEAR for cause, share in percent.items()}


def _curves(attenuation: RainAttenuation) -> Plain:
    # The scan includes the corners of the curve, which evenly spaced points would miss.
    percent = np.union1d(np.geomspace(*OUTAGE_PERCENT, _CURVE_POINTS), attenuation.scan_percent())
    reference = attenuation.with_model(REFERENCE["terrestrial"])
    return {
        "percent": percent.tolist(),
        "model": attenuation.model.name,
        "att_db": attenuation.att_db(percent)[0].tolist(),
        "itu_model": reference.model.name,
        "itu_att_db": reference.att_db(percent)[0].tolist(),
    }


def _severity(pair: Plain) -> float:
    columns = (names.percent_column(s, names.REFERENCE_PERCENT) for s in ("diff_db", "si_rain_db"))
    diff_db, si_rain_db = (np.array(pair.get(column), dtype=float) for column in columns)
    return float(severity(diff_db, si_rain_db, _is_harmless(pair)))


def _is_harmless(pair: Plain) -> bool:
    flags = pair.get("flags") or ""
    return any(flag.label in flags for flag in Flag if flag & CANNOT_INTERFERE)


def _counts(study: NetworkStudy) -> dict[str, int]:
    links = study.links
    assert links is not None
    verdicts = Counter[str](links.columns.get("verdict", [Verdict.UNKNOWN] * len(links)))
    return {
        "meeting": verdicts[Verdict.MEETS] + verdicts[Verdict.DOUBTFUL],
        "failing": sum(verdicts[name] for name in FAILING),
        "unjudged": verdicts[Verdict.UNKNOWN],
        "rejected": len(study.register) - len(links),
    }


def _plain(name: str, parts: Sequence[Layer], held: Collection[str]) -> Plain:
    table = pa.concat_tables(part.table for part in parts)
    wkb = pa.concat_arrays([part.wkb for part in parts])
    digests = _digests(table, wkb)
    new = np.flatnonzero([digest not in held for digest in digests])
    return {
        "kept": [digest for digest in digests if digest in held],
        "digests": [digests[row] for row in new],
        "columns": [
            {"name": field.name, "type": _type_name(field.type), "values": column.to_pylist()}
            for field, column in zip(table.schema, table.take(new).columns, strict=True)
        ],
        "wkb": [shape and shape.hex() for shape in wkb.take(new).to_pylist()],
        "styles": _styles(name, tuple(table.column_names)),
    }


def _digests(table: pa.Table, wkb: pa.Array) -> list[str]:
    """A hash of each row's geometry and values, and of the names and types of the columns."""
    schema = blake2b(repr([(field.name, str(field.type)) for field in table.schema]).encode())
    columns = map(_hashable_values, (wkb, *table.columns))
    # Unlike later ones, version 2 of the format depends on the values alone.
    rows = (marshal.dumps(row, 2) for row in zip(*columns, strict=True))
    return [blake2b(schema.digest() + row, digest_size=12).hexdigest() for row in rows]


def _hashable_values(column: pa.Array | pa.ChunkedArray) -> list[Any]:
    """NumPy converts many times faster, but would round integers among which one is null."""
    if pa.types.is_integer(column.type) and column.null_count:
        return column.to_pylist()
    return column.to_numpy(zero_copy_only=False).tolist()


def _type_name(kind: pa.DataType) -> str:
    if pa.types.is_boolean(kind):
        return "boolean"
    if pa.types.is_integer(kind):
        return "integer"
    return "number" if pa.types.is_floating(kind) else "text"


@lru_cache(maxsize=16)
def _styles(name: str, columns: tuple[str, ...]) -> dict[str, str]:
    return styles_for(name, columns, "LINESTRING")
