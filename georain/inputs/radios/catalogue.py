"""The radios that links can name: those of `--radios`, and the built-in one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Floats, Ints, Texts
from georain.core.errors import InputError
from georain.core.fields import ETSI_LIMITS
from georain.core.notes import Notes
from georain.inputs.radios.etsi import EtsiLimits
from georain.inputs.radios.modes import Modes, Radio
from georain.inputs.radios.table import read_radio_table
from georain.io.parsing.keys import as_keys
from georain.options import Options

_NAMES_LISTED = 12


@dataclass(frozen=True)
class Catalogue:
    #: By their names as keys, so that case and accents do not matter.
    radios: Mapping[str, Radio]
    #: On the user's table.
    notes: Notes

    @classmethod
    def of(cls, options: Options) -> "Catalogue":
        """The table is read again only if its file has changed."""
        if options.radios is None:
            return cls({ETSI_LIMITS: EtsiLimits()}, Notes())
        path = Path(options.radios)
        if options.radios == ETSI_LIMITS and not path.exists():
            raise InputError(
                f"--radios takes a file, and {ETSI_LIMITS} needs none. Give --set "
                f"radio={ETSI_LIMITS} instead."
            )
        state = path.stat() if path.exists() else None
        version = state and (state.st_ino, state.st_mtime_ns, state.st_size)
        return _read(path, options.encoding, version)

    @property
    def most_modes(self) -> int:
        return max(radio.most_modes for radio in self.radios.values())

    def listing(self) -> str:
        names = [repr(radio.name) for radio in self.radios.values()]
        return ", ".join(names[:_NAMES_LISTED]) + (", …" if len(names) > _NAMES_LISTED else "")

    def index(self, names: pa.Array) -> Ints:
        """The place of each name among the radios; -1 if it is not there."""
        encoded = pc.dictionary_encode(names)
        found = pc.index_in(as_keys(encoded.dictionary), pa.array(list(self.radios)))
        return found.take(encoded.indices).fill_null(-1).to_numpy()

    def modes(self, names: pa.Array, field: Callable[[str], Floats]) -> tuple[Modes, Texts]:
        """The modes of each link's radio, and the reason for which it cannot use that, or ""."""
        index, radios = self.index(names), list(self.radios.values())
        modes = Modes.empty(len(index), self.most_modes)
        reasons = np.full(len(index), "", dtype=object)
        for place in np.unique(index[index >= 0]):
            rows = np.flatnonzero(index == place)
            own, reasons[rows] = radios[place].modes(
                field("frequency_ghz")[rows], field("channel_width_mhz")[rows]
            )
            modes.put(rows, own)
        too_low = (index >= 0) & ~modes.giving(field("required_mbps")).any(axis=1)
        reasons[too_low & (reasons == "")] = "no mode of the radio gives required_mbps"
        return modes, reasons


@lru_cache(maxsize=4)
def _read(path: Path, encoding: str | None, version: object) -> Catalogue:
    listed, notes = read_radio_table(path, encoding)
    keys = as_keys(pa.array([radio.name for radio in listed])).to_pylist()
    radios: dict[str, Radio] = dict(zip(keys, listed, strict=True))
    radios.setdefault(ETSI_LIMITS, EtsiLimits())
    return Catalogue(radios, notes)
