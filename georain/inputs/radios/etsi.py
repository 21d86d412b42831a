"""The built-in radio: the worst that ETSI EN 302 217-2 (V3.4.1) allows, and not a typical one."""

import numpy as np
from scipy.special import ndtri

from georain.core.arrays import Floats, Texts, fill_nan
from georain.core.fields import DEFAULT_CHANNEL_MHZ, ETSI_LIMITS
from georain.inputs.radios.modes import Modes

_WIDTH_MHZ = 28.0
_BIT_ERROR_RATIO = 1e-6
# The standard's bands are 6–11, 13–15, 18, 23, 26–28, 31–32 and 38–42 GHz.
_BAND_EDGES_GHZ = np.array([5.9, 12, 16.5, 20.5, 24, 30, 35, 43.5])
# For its classes 2 to 8: the states, the least capacity in Mbit/s, and the highest threshold in
# each band, in dBm.
_CLASSES = np.array(
    [
        [4, 32, -81, -81, -80, -80, -79, -79, -78],
        [16, 64, -74, -74, -73, -73, -72, -72, -71],
        [32, 98, -71, -71, -70, -70, -69, -69, -68],
        [64, 117, -68, -68, -67, -67, -66, -66, -65],
        [128, 137, -67, -65.5, -64, -64, -63, -63, -62],
        [256, 156, -63, -62, -61, -61, -60, -59.5, -58.5],
        [512, 176, -58.5, -58.5, -57.5, -57.5, -56.5, -56, -55],
        [1024, 196, -55, -55, -54, -54, -53, -52.5, -51.5],
        [2048, 215, -51.5, -51.5, -50.5, -50.5, -49.5, -49.5, -48.5],
    ]
)


class EtsiLimits:
    """The standard gives no power. The required S/I is the SNR of QAM without coding."""

    name = ETSI_LIMITS
    most_modes = len(_CLASSES)

    def modes(self, frequency_ghz: Floats, width_mhz: Floats) -> tuple[Modes, Texts]:
        states, capacity_mbps, threshold_dbm = _CLASSES[:, 0], _CLASSES[:, 1], _CLASSES[:, 2:].T
        band = np.searchsorted(_BAND_EDGES_GHZ[1:-1], frequency_ghz)
        scale = fill_nan(width_mhz, DEFAULT_CHANNEL_MHZ)[:, None] / _WIDTH_MHZ

        modes = Modes.empty(len(band), self.most_modes)
        modes.name[:] = [f"{count:.0f}QAM" for count in states]
        modes.capacity_mbps[:] = capacity_mbps * scale
        modes.threshold_dbm[:] = threshold_dbm[band] + 10 * np.log10(scale)
        modes.required_si_db[:] = _uncoded_snr_db(states)

        low_ghz, high_ghz = _BAND_EDGES_GHZ[[0, -1]]
        reasons = np.full(len(band), "", dtype=object)
        reasons[(frequency_ghz < low_ghz) | (frequency_ghz > high_ghz)] = (
            f"the radio {self.name} has no modes outside {low_ghz:g} to {high_ghz:g} GHz"
        )
        return modes, reasons


def _uncoded_snr_db(states: Floats) -> Floats:
    """Solves BER = (4 / log2 M) (1 - 1 / √M) Q(√(3 SNR / (M - 1)))."""
    tail = _BIT_ERROR_RATIO * np.log2(states) / (4 * (1 - 1 / np.sqrt(states)))
    return 10 * np.log10(ndtri(tail) ** 2 * (states - 1) / 3)
