"""`measure` and `fades` on one year of 2-second samples."""

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.signal import lfilter

from benchmarks.harness import georain, show

SAMPLES = 16_000_000


def year(folder):
    random, path = np.random.default_rng(0), folder / "year.csv"
    # Rain fading is the exponential of a slow Gaussian process. Scintillation is added to it.
    slow = lfilter([np.sqrt(1 - 0.999**2)], [1, -0.999], random.standard_normal((2, SAMPLES)))
    level_dbm = (
        (-50 - 0.03 * np.exp(1.7 * slow) + random.normal(0, 0.1, slow.shape)).clip(-110).round(1)
    )
    time = pa.array(1_704_067_200 + 2 * np.arange(SAMPLES), pa.timestamp("s"))
    pyarrow.csv.write_csv(
        pa.table([time, *level_dbm], ["time", "level_1_dbm", "level_2_dbm"]), path
    )
    for command in ("measure", "fades"):
        spent = georain(command, path, "--plot", folder / f"{command}.png")
        figure = f"{spent.peak_gb:.2f} GB ({spent.seconds:.0f} s)"
        show(f"{command} on {SAMPLES:,} samples of two links, peak memory", figure, "under 1 GB")
