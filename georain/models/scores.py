"""Error statistics of predictions against measurements."""

import numpy as np

from georain.core.arrays import Floats
from georain.models._lists import takes_lists

__all__ = ["LEAST_PREDICTION_DB", "errors", "p311_variable"]

#: Smaller predictions count as this value. A prediction of 0 dB has no logarithm, and leaving it
#: out would improve the score of the model that made it.
LEAST_PREDICTION_DB = 0.01


@takes_lists
def p311_variable(predicted_db: Floats, measured_db: Floats) -> Floats:
    """Compute the test variable of ITU-R P.311, which compares a prediction with a measurement.

        V = ln(predicted / measured) · min(measured / 10 dB, 1)^0.2

    Parameters
    ----------
    predicted_db : ndarray
        The predicted attenuation, in dB. A value below 0.01 dB counts as 0.01 dB.
    measured_db : ndarray
        The measured attenuation, in dB.

    Returns
    -------
    v : ndarray
        The test variable V. It is NaN where the measurement is not positive.

    References
    ----------
    Recommendation ITU-R P.311.

    Examples
    --------
    >>> p311_variable(np.array([12.0, 4.0]), np.array([10.0, 5.0])).round(3).tolist()
    [0.182, -0.194]
    """
    measured_db = np.where(measured_db > 0, measured_db, np.nan)
    ratio = np.maximum(predicted_db, LEAST_PREDICTION_DB) / measured_db
    return np.log(ratio) * np.minimum(measured_db / 10, 1) ** 0.2


@takes_lists
def errors(predicted_db: Floats, measured_db: Floats) -> dict[str, float | None]:
    """Compute the error statistics of a set of predictions.

    Parameters
    ----------
    predicted_db : ndarray
        The predicted attenuation, in dB.
    measured_db : ndarray
        The measured attenuation, in dB.

    Returns
    -------
    dict
        `n` is the number of points. `v_mean`, `v_std` and `v_rms` are the mean, the population
        standard deviation and the RMS of `p311_variable`, or None if no measurement is positive.
        `bias_db` and `rms_db` are the mean and the RMS of predicted - measured, in dB.

    References
    ----------
    Recommendation ITU-R P.311.

    Examples
    --------
    >>> result = errors(np.array([12.0, 4.0]), np.array([10.0, 5.0]))
    >>> print(f"{result['v_rms']:.3f} {result['bias_db']:.2f} {result['rms_db']:.2f}")
    0.188 0.50 1.58
    """
    error_db, v = predicted_db - measured_db, p311_variable(predicted_db, measured_db)
    v = v[measured_db > 0]
    return {
        "n": len(error_db),
        "v_mean": float(v.mean()) if v.size else None,
        "v_std": float(v.std()) if v.size else None,
        "v_rms": float(np.sqrt(np.mean(v**2))) if v.size else None,
        "bias_db": float(error_db.mean()),
        "rms_db": float(np.sqrt(np.mean(error_db**2))),
    }
