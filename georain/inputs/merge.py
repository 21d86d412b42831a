"""Merge several registers into one network, so that links from different files can converge."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS, Transformer

from georain.core.arrays import Floats
from georain.core.errors import Rejections
from georain.core.notes import Notes
from georain.geometry.geodesics import Geodesics
from georain.inputs.location.locate import WGS84, Locations
from georain.inputs.register import Register
from georain.io import wkb
from georain.io.layer import Layer
from georain.io.stacking import stack_tables


def merge(registers: Mapping[str, Register]) -> Register:
    """Join registers, keyed by file name. If their CRSs differ, the result is in WGS 84."""
    parts = list(registers.values())
    if len(parts) == 1:
        return parts[0]
    crs = parts[0].layer.crs
    if any(part.layer.crs != crs for part in parts):
        crs = WGS84
        parts = [_in_crs(part, crs) for part in parts]

    identity = stack_tables([part.identity for part in parts])
    files = np.repeat(np.array(list(registers), dtype=object), [len(part) for part in parts])
    rejections = Rejections(len(files))
    rejections.absorb(np.concatenate([part.rejections.reasons for part in parts]))
    return Register(
        Layer(
            stack_tables(
                [part.layer.with_results({}).table for part in parts], list(map(len, parts))
            ),
            pa.concat_arrays([part.layer.wkb for part in parts]),
            crs,
        ),
        identity.append_column("source_file", pa.array(files, pa.string())),
        _joined_locations([part.locations for part in parts]),
        {
            field: np.concatenate([part.field(field, np.arange(len(part))) for part in parts])
            for field in dict.fromkeys(field for part in parts for field in part.values)
        },
        np.concatenate([part.flags for part in parts]),
        rejections,
        Notes.of({name: register.notes for name, register in registers.items()}),
        texts={
            field: pa.concat_arrays([part.text(field) for part in parts])
            for field in dict.fromkeys(field for part in parts for field in part.texts)
        },
        # A flag is in use if any of the inputs uses it.
        unused_flags={
            f: flag
            for f, flag in parts[0].unused_flags.items()
            if all(f in p.unused_flags for p in parts)
        },
    )


def _in_crs(register: Register, crs: CRS) -> Register:
    assert register.layer.wkb is not None
    transformer = Transformer.from_crs(register.layer.crs, crs, always_xy=True)

    def reproject(coordinates: Floats) -> Floats:
        xy = transformer.transform(*coordinates.T[:2])
        return np.column_stack([*xy, *coordinates.T[2:]])

    geometry = shapely.transform(wkb.to_shapely(register.layer.wkb), reproject, include_z=None)
    locations = replace(
        register.locations,
        a_xy=reproject(register.locations.a_xy),
        b_xy=reproject(register.locations.b_xy),
    )
    layer = replace(register.layer, wkb=wkb.from_shapely(geometry), crs=crs)
    return replace(register, layer=layer, locations=locations)


def _joined_locations(parts: Sequence[Locations]) -> Locations:
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in vars(parts[0])
        if name != "path"
    }
    path = Geodesics(*map(np.concatenate, zip(*(part.path for part in parts), strict=True)))
    return Locations(**arrays, path=path)
