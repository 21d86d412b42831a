"""Two paths in the same rain: each keeps its own curve, and a Gaussian copula joins them.

A curve has one column for each of `fit_percent`, and NaN where it has no point. The other arrays
broadcast against one such column. With one row for each pair, they are columns too.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from georain.core.arrays import Bools, Floats, Ints, Values
from georain.core.flags import Flag
from georain.models._copula_solver import difference_db
from georain.models._curves import Curves, deviate_of
from georain.models._lists import takes_lists
from georain.models.correlation import MAX_CORRELATION, lognormal_correlation
from georain.models.differential import Differential

__all__ = ["CORRELATION_KM", "CURVE_PERCENT", "copula", "curve_att_db", "curve_outage_percent"]

#: The percentages of the year at which a predicted curve is given to this model.
CURVE_PERCENT = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
#: The correlation distance G, fitted to pairs of links in Italy and Germany.
CORRELATION_KM = 1.8

_LEAST_SHARE = 0.15
# The least attenuation of a curve, and the least rise from one point to the next.
_LEAST_DB, _STEP_DB = 0.05, 0.001
# A curve that is read alone needs only enough of both to be inverted.
_TRACE_DB = 1e-12


@takes_lists
def copula(
    *,
    wanted_curve_db: Floats,
    interferer_curve_db: Floats,
    wanted_length_km: Values,
    interferer_length_km: Values,
    angle_deg: Values,
    percent: Values,
    wanted_att_db: Floats | None = None,
    fit_percent: Sequence[float] = CURVE_PERCENT,
    correlation_km: float | None = None,
) -> Differential:
    """Compute the differential attenuation of two converging paths with a Gaussian copula.

    A12 is the z at which P(A1 - A2 > z) equals p / 100, where

        P(A1 - A2 > z) = ∫ φ(u) Φ((ρn u - n1(z + A2(u))) / sqrt(1 - ρn²)) du

    φ and Φ are the normal density and distribution functions. A2(u) is the interferer's curve at
    the normal deviate u, and n1 is the inverse of the wanted path's curve (see `curve_att_db`).
    ρn is the correlation of the two deviates.

    Parameters
    ----------
    wanted_curve_db : ndarray
        The attenuation of the wanted path, in dB. One row for each pair, and one column for each of
        `fit_percent`.
    interferer_curve_db : ndarray
        The attenuation of the interfering path, in dB, in the same layout.
    wanted_length_km : float or ndarray
        The length of the wanted path, in km. One row for each pair.
    interferer_length_km : float or ndarray
        The length of the interfering path, in km. One row for each pair.
    angle_deg : float or ndarray
        The angle θ between the two paths at the receiver, in degrees (0–180), likewise.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %). One column for each result.
    wanted_att_db : ndarray, optional
        The attenuation A1 of the wanted path at `percent`, in dB. It only sets the limits of the
        result. By default it is read from the curve.
    fit_percent : sequence of float, optional
        The percentages of the year at which the curves are given. The default is `CURVE_PERCENT`.
    correlation_km : float, optional
        The correlation distance G, in km. The default is 1.8.

    Returns
    -------
    Differential
        `diff_db` is A12 in dB, limited to the range from 0.15 A1 to A1. Where the curves share only
        one point, it is A1, the upper bound, and `flags` has `Flag.UNFITTED` unless A1 is 0.

    Examples
    --------
    >>> pair = copula(
    ...     wanted_curve_db=[[2.1, 4.3, 7.7, 13.4, 20.4, 29.8, 38.7]],
    ...     interferer_curve_db=[[2.1, 4.3, 7.7, 13.4, 20.4, 29.8, 38.7]],
    ...     wanted_length_km=3,
    ...     interferer_length_km=3,
    ...     angle_deg=30,
    ...     percent=[0.1, 0.01],
    ... )
    >>> pair.diff_db.round(1).tolist()
    [[2.0, 5.8]]
    """
    rho = lognormal_correlation(
        length_1_km=wanted_length_km,
        length_2_km=interferer_length_km,
        angle_deg=angle_deg,
        distance_km=CORRELATION_KM if correlation_km is None else correlation_km,
    )
    if wanted_att_db is None:
        wanted_att_db = curve_att_db(
            curve_db=wanted_curve_db, percent=percent, fit_percent=fit_percent
        )
    table = _Table(fit_percent, (wanted_curve_db, interferer_curve_db), rho, percent, wanted_att_db)
    rho, deviate, top_db = map(table.flat, (rho, deviate_of(np.asarray(percent)), wanted_att_db))

    missing = np.isnan(rho + deviate + top_db) | (table.points == 0)
    diff_db = np.where(missing, np.nan, top_db)
    for values, curve, at, both_db in table.groups(~missing & (top_db > 0)):
        wanted, interferer = (Curves.through(at, db, _LEAST_DB, _STEP_DB) for db in both_db)
        rho_n = _deviate_correlation(rho[values], (wanted.spread + interferer.spread)[curve] / 2)
        least_db = _LEAST_SHARE * top_db[values]
        found_db = difference_db(wanted, interferer, curve, rho_n, deviate[values], least_db)
        diff_db[values] = np.clip(found_db, least_db, top_db[values])
    flags = Flag.UNFITTED.where((table.points == 1) & (diff_db > 0))
    return Differential(diff_db.reshape(table.shape), flags.reshape(table.shape))


@takes_lists
def curve_att_db(
    *, curve_db: Floats, percent: Values, fit_percent: Sequence[float] = CURVE_PERCENT
) -> Floats:
    """Read an attenuation curve at any percentage, between its points or beyond them.

    The curve is made non-decreasing, and is straight in ln p between its points. Past the deepest
    point it continues with the mean slope of its deeper part, which is 0.1–0.001 % for
    `CURVE_PERCENT`. Before the first point it continues as a lognormal distribution.

    Parameters
    ----------
    curve_db : ndarray
        The attenuation in dB. One row for each path, and one column for each of `fit_percent`.
    percent : float or ndarray
        The percentage p of an average year (0.01 means 0.01 %). One column for each result.
    fit_percent : sequence of float, optional
        The percentages of the year at which the curve is given. The default is `CURVE_PERCENT`.

    Returns
    -------
    att_db : ndarray
        The attenuation that is exceeded for `percent`, in dB. It is NaN if the curve has fewer than
        two points.

    Examples
    --------
    >>> curve_att_db(curve_db=[2, 4, 8, 13, 20, 30, 38], percent=[0.01, 0.0001]).tolist()
    [20.0, 53.0]
    """
    # Rounding removes the trace that makes the curve invertible, so that no rain gives 0 dB.
    return _read(Curves.att_db, curve_db, deviate_of(np.asarray(percent)), fit_percent).round(9)


@takes_lists
def curve_outage_percent(
    *, curve_db: Floats, margin_db: Values, fit_percent: Sequence[float] = CURVE_PERCENT
) -> Floats:
    """Find the percentage for which a curve exceeds a margin. It is the inverse of `curve_att_db`.

    Parameters
    ----------
    curve_db : ndarray
        The attenuation in dB. One row for each path, and one column for each of `fit_percent`.
    margin_db : float or ndarray
        The fade margin, in dB. One row for each path.
    fit_percent : sequence of float, optional
        The percentages of the year at which the curve is given. The default is `CURVE_PERCENT`.

    Returns
    -------
    outage_percent : ndarray
        The percentage of an average year. It is 100 for a margin of 0 dB or less.

    Examples
    --------
    >>> outage = curve_outage_percent(curve_db=[2, 4, 8, 13, 20, 30, 38], margin_db=53)
    >>> print(f"{outage.item():.4f}")
    0.0001
    """
    deviate = _read(Curves.deviate, curve_db, np.maximum(margin_db, _TRACE_DB), fit_percent)
    return np.where(np.less_equal(margin_db, 0) & ~np.isnan(deviate), 100.0, 100 * ndtr(-deviate))


def _read(
    method: Callable[[Curves, Floats], Floats],
    curve_db: Floats,
    at: Floats,
    fit_percent: Sequence[float],
) -> Floats:
    table = _Table(fit_percent, (curve_db,), at)
    at = table.flat(at)
    result = np.full(len(at), np.nan)
    for values, curve, percent, (points_db,) in table.groups(~np.isnan(at)):
        curves = Curves.through(percent, points_db, _TRACE_DB, _TRACE_DB)
        result[values] = method(curves.take(curve), at[values])
    return result.reshape(table.shape)


def _deviate_correlation(rho: Floats, spread: Floats) -> Floats:
    return np.minimum(np.log1p(rho * np.expm1(spread**2)) / spread**2, MAX_CORRELATION)


class _Table:
    """Curves, broadcast against the other inputs to give a flat list of values to compute."""

    def __init__(
        self, fit_percent: Sequence[float], curves_db: Sequence[Floats], *others: Values
    ) -> None:
        percent = np.asarray(fit_percent, dtype=float)
        for curve_db in curves_db:
            if np.shape(curve_db)[-1:] != percent.shape:
                raise ValueError(
                    f"A curve has the shape {np.shape(curve_db)}, but there are {len(percent)} "
                    "percentages. Give one column for each of fit_percent."
                )
        curves_db = np.broadcast_arrays(*curves_db)
        column = (*curves_db[0].shape[:-1], 1)
        order = np.argsort(-percent)
        self._percent = percent[order]
        self._curves_db = [db.reshape(-1, len(percent)).T[order] for db in curves_db]
        self._known = np.isfinite(self._curves_db).all(axis=0) & (self._percent < 100)[:, None]
        self.shape = np.broadcast_shapes(column, *map(np.shape, others))
        self._curve = np.broadcast_to(
            np.arange(np.prod(column)).reshape(column), self.shape
        ).ravel()
        #: For each value, the number of percentages at which all its curves have a point.
        self.points = self._known.sum(axis=0)[self._curve]

    def flat(self, values: Values) -> Floats:
        return np.broadcast_to(np.asarray(values, dtype=float), self.shape).ravel()

    def groups(self, needed: Bools) -> Iterator[tuple[Ints, Ints, Floats, list[Floats]]]:
        """Group the needed values by the points that their curves have, if two or more.

        Each group has its values, the curve of each value, the percentages and the curves.
        """
        if self._known.all():
            patterns, pattern = self._known.T[:1], np.zeros(self._known.shape[1], dtype=np.int64)
        else:
            patterns, pattern = np.unique(self._known.T, axis=0, return_inverse=True)
        for index, known in enumerate(patterns):
            member = pattern.ravel() == index
            values = np.flatnonzero(needed & member[self._curve])
            if known.sum() > 1 and values.size:
                curves_db = [db[known][:, member] for db in self._curves_db]
                curve = (np.cumsum(member) - 1)[self._curve[values]]
                yield values, curve, self._percent[known], curves_db
