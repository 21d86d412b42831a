"""The differential attenuation of pairs of convergent links, and its outage."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints, Rows, blocks
from georain.models.differential import Differential
from georain.models.entry import Model
from georain.models.outage import Outage, solve_outage
from georain.propagation.rain import RainAttenuation

_PAIRS_AT_ONCE = 1024
# The copula is computed in single precision, so A12 is matched to a margin no closer than this.
_COPULA_PRECISION = 1e-6


def curve_percent(model: Model) -> tuple[float, ...]:
    """The percentages at which a model needs the curves of both links. The empirical need none."""
    if not model.takes("fit_percent"):
        return ()
    return tuple(inspect.signature(model.function).parameters["fit_percent"].default)


@dataclass(frozen=True)
class DifferentialAttenuation:
    """Ordered pairs of links, under one differential model."""

    model: Model
    #: The model's inputs that are the same for every pair.
    settings: Mapping[str, Any]
    #: Its inputs that have one row for each pair.
    inputs: Mapping[str, Floats]
    #: The index of each pair's two links.
    wanted: Ints
    interferer: Ints

    @classmethod
    def between(
        cls,
        model: Model,
        settings: Mapping[str, Any],
        links: Mapping[str, Floats],
        curves_db: Floats | None,
        *,
        wanted: Ints,
        interferer: Ints,
        angle_deg: Floats,
    ) -> "DifferentialAttenuation":
        """Pairs of `links`, whose curves are given at the `curve_percent` of the model."""
        length_km, frequency_ghz = links["length_km"], links["frequency_ghz"]
        inputs = {
            "angle_deg": angle_deg,
            "delta_d_km": length_km[wanted] - length_km[interferer],
            "frequency_ghz": (frequency_ghz[wanted] + frequency_ghz[interferer]) / 2,
        }
        curves = {}
        if curves_db is not None:
            latitude_deg = links["latitude_deg"]
            inputs |= {
                "wanted_length_km": length_km[wanted],
                "interferer_length_km": length_km[interferer],
                "latitude_deg": (latitude_deg[wanted] + latitude_deg[interferer]) / 2,
            }
            curves = {
                "wanted_curve_db": curves_db[wanted],
                "interferer_curve_db": curves_db[interferer],
            }
        columns = {name: values[:, None] for name, values in inputs.items()}
        return cls(model, settings, columns | curves, wanted, interferer)

    def take(self, rows: Rows) -> "DifferentialAttenuation":
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        return replace(
            self, inputs=inputs, wanted=self.wanted[rows], interferer=self.interferer[rows]
        )

    def differential(
        self, percent: Floats, wanted_db: Floats, interferer_db: Floats
    ) -> Differential:
        """A12 from each pair's A1 and A2, which have a column for each percentage."""
        percent = np.broadcast_to(percent, wanted_db.shape)
        # These two hold dozens of nodes for each value at once, so they need more memory.
        size = _PAIRS_AT_ONCE * (1 if self.model.name in ("lognormal", "gamma") else 16)
        diff_db, flags = np.empty(wanted_db.shape), np.empty(wanted_db.shape, dtype=np.int64)
        for rows in blocks(len(self.wanted), size * 3 // max(percent.shape[1], 3)):
            inputs = {name: values[rows] for name, values in self.inputs.items()}
            inputs["percent"] = percent[rows]
            diff_db[rows], guards = self.model(
                **self.settings,
                **inputs,
                wanted_att_db=wanted_db[rows],
                interferer_att_db=interferer_db[rows],
            )
            flags[rows] = guards | self.model.flags(**inputs)
        return Differential(diff_db, flags)

    def outage(self, attenuation: RainAttenuation, margin_db: Floats) -> Outage:
        """The percentage of the year for which A12 exceeds each margin.

        `attenuation` is that of all the links.
        """
        percent = attenuation.scan_percent()
        links, index = np.unique([self.wanted, self.interferer], return_inverse=True)
        involved = attenuation.take(links)
        wanted_db, interferer_db = involved.att_db(percent)[index]
        # A12 never exceeds A1, so a margin that A1 does not reach needs no model.
        reached = (margin_db > 0) & (wanted_db.max(axis=1) >= margin_db)
        scan_db = np.zeros_like(wanted_db)
        scan_db[reached] = self.take(reached).differential(
            percent, wanted_db[reached], interferer_db[reached]
        )[0]

        def diff_db_at(at: Floats, rows: Ints) -> Floats:
            pairs = self.take(rows)
            both = (
                attenuation.take(i).att_db(at[:, None]) for i in (pairs.wanted, pairs.interferer)
            )
            diff_db = pairs.differential(at[:, None], *both).diff_db[:, 0]
            if self.model.name != "copula":
                return diff_db
            is_found = np.isclose(diff_db, margin_db[rows], rtol=_COPULA_PRECISION, atol=0)
            return np.where(is_found, margin_db[rows], diff_db)

        dry = involved.never_fades()[index[0]]
        return solve_outage(
            diff_db_at, percent=percent, att_db=scan_db, margin_db=margin_db, dry=dry
        )
