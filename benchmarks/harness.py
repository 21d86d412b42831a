"""Reproducible random networks, and helpers that measure time and memory."""

import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import psutil
import pyarrow as pa
import pyogrio

from georain.inputs.location.locate import WGS84
from georain.io import wkb
from georain.io.layer import Layer

# This covers much of Brazil.
REGION = (-60.0, -30.0), (-38.0, -4.0)


class Cost(NamedTuple):
    seconds: float
    #: Peak memory of the process and its children together, and of the largest single process.
    peak_gb: float
    largest_gb: float


def network(links, per_hub=5, seed=0, hubs_a_town=200):
    """Make hubs clustered in towns, each with one band and with subscribers 0.5–15 km away."""
    random = np.random.default_rng(seed)
    hubs = -(-links // per_hub)
    towns = random.uniform(*REGION, (max(hubs // hubs_a_town, 1), 2))
    hub_xy = towns[random.integers(len(towns), size=hubs)] + random.normal(0, 0.15, (hubs, 2))
    hub = np.arange(links) // per_hub
    azimuth = random.uniform(0, 2 * np.pi, links)
    reach_deg = np.exp(random.uniform(np.log(0.5), np.log(15), links)) / 110
    far_xy = hub_xy[hub] + reach_deg[:, None] * np.column_stack([np.sin(azimuth), np.cos(azimuth)])
    band_ghz = random.choice([15.0, 18.0, 23.0, 26.0, 38.0], hubs)
    table = pa.table(
        {
            "link_id": np.arange(links) + seed * links,
            "frequency_ghz": band_ghz[hub] + 0.028 * random.integers(8, size=links),
            "polarization": random.choice(["H", "V"], links),
            "fade_margin_db": random.uniform(20, 55, links).round(1),
        }
    )
    return Layer(table, wkb.lines(hub_xy[hub], far_xy), WGS84)


def save(layer, path):
    path.unlink(missing_ok=True)
    table = layer.table.append_column("geom", layer.wkb)
    geometry = {"geometry_name": "geom", "geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.write_arrow(table, path, layer="links", **geometry)
    return path


def cost(*arguments):
    """Run Python with these arguments, and measure its time and peak memory."""
    # Flush the files of earlier steps now, so that this step's time does not include that.
    os.sync()
    start, peak, largest = time.perf_counter(), 0, 0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while True:
        try:
            if process.wait(0.05):
                raise SystemExit(f"Failed: {arguments}")
            return Cost(time.perf_counter() - start, peak / 1e9, largest / 1e9)
        except psutil.TimeoutExpired:
            with suppress(psutil.Error):
                sizes = [p.memory_info().rss for p in (process, *process.children(recursive=True))]
                peak, largest = max(peak, sum(sizes)), max(largest, *sizes)


def georain(*arguments):
    return cost("-m", "georain", *arguments)


def processor_cost(*arguments):
    """Processor time, which other work on the machine hardly changes, and peak memory."""

    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = used()
    peak_gb = georain(*arguments, "--overwrite", "--quiet").peak_gb
    return used() - start, peak_gb


def best_seconds(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def show(what, figure, target=""):
    print(f"{what:<66}{figure:<30}{target}".rstrip(), flush=True)


def machine():
    memory_gb = psutil.virtual_memory().total / 2**30
    return f"{os.cpu_count()} cores, {memory_gb:.0f} GiB, Python {sys.version.split()[0]}"
