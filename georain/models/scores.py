"""How far predictions are from measurements."""

import numpy as np

from georain.core.arrays import Floats

#: A prediction of 0 dB has no logarithm, and leaving it out would reward it. It counts as this.
LEAST_PREDICTION_DB = 0.01


def p311_variable(predicted_db: Floats, measured_db: Floats) -> Floats:
    """Recommendation ITU-R P.311: V = ln(predicted / measured) · min(measured / 10, 1)^0.2.

    NaN where the measurement is not positive.
    """
    measured_db = np.where(measured_db > 0, measured_db, np.nan)
    ratio = np.maximum(predicted_db, LEAST_PREDICTION_DB) / measured_db
    return np.log(ratio) * np.minimum(measured_db / 10, 1) ** 0.2


def errors(predicted_db: Floats, measured_db: Floats) -> dict[str, float | None]:
    """The mean, population deviation and RMS of V; and the bias and RMS error in dB."""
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
