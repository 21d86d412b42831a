"""The modes of many radios, as arrays."""

from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from georain.core.arrays import Bools, Floats, Ints, Texts, fill_nan


@dataclass(frozen=True)
class Modes:
    """A row for each radio, and a column for each of its modes, in ascending order of capacity.

    NaN stands for a figure that is not known, and fills the row of a radio with fewer modes.
    """

    name: Texts
    capacity_mbps: Floats
    threshold_dbm: Floats
    required_si_db: Floats
    tx_power_dbm: Floats
    channel_width_mhz: Floats

    @classmethod
    def empty(cls, count: int, most_modes: int) -> "Modes":
        shape = count, most_modes
        return cls(np.full(shape, None), *(np.full(shape, np.nan) for _ in fields(cls)[1:]))

    @property
    def exists(self) -> Bools:
        return ~np.isnan(self.capacity_mbps)

    @property
    def highest_power_dbm(self) -> Floats:
        return np.fmax.reduce(self.tx_power_dbm, axis=1)

    def take(self, rows: Ints) -> "Modes":
        return Modes(*(values[rows] for values in vars(self).values()))

    def put(self, rows: Ints, modes: "Modes") -> None:
        for name, values in vars(modes).items():
            getattr(self, name)[rows, : values.shape[1]] = values

    def giving(self, required_mbps: Floats) -> Bools:
        """The modes that have this capacity. Where none is required, all of them do."""
        return self.capacity_mbps >= fill_nan(required_mbps, 0)[:, None] * (1 - 1e-9)

    def judged(self, required_mbps: Floats) -> tuple[Ints, Ints]:
        """The index of the lowest mode of each radio that has this capacity."""
        return np.arange(len(self.name)), self.giving(required_mbps).argmax(axis=1)


class Radio(Protocol):
    """A model of radio. Its modes may depend on the band and on the channel width."""

    @property
    def name(self) -> str: ...

    @property
    def most_modes(self) -> int: ...

    def modes(self, frequency_ghz: Floats, width_mhz: Floats) -> tuple[Modes, Texts]:
        """Its modes on each link, and the reason for which a link cannot use it, or ""."""
