"""Time an edit in the QGIS plugin, from the moved subscriber to the recoloured map.

    python -m benchmarks.live_edit [--hubs 20] [--links-per-hub 25] [--edits 50]

It starts the real QGIS, which then runs this file's `main`.
"""

import argparse
import math
import random
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

HEADING = "Live edits:"
SECTOR_GHZ = (25.557, 25.669, 25.781, 25.893)


def draw_network(links, hubs, links_per_hub, generator):
    """Hubs 6 km apart. All the links of a hub are in one band, so each pairs with every other."""
    from qgis_plugin import driver

    for hub in range(hubs):
        lon, lat = -46.8 + 0.06 * (hub % 5), -23.7 + 0.055 * (hub // 5)
        for number in range(links_per_hub):
            turn, reach = generator.random(), generator.uniform(0.008, 0.028)
            far = lon + reach * math.sin(math.tau * turn), lat + reach * math.cos(math.tau * turn)
            values = {"link_id": f"{hub}-{number}", "frequency_ghz": SECTOR_GHZ[int(4 * turn)]}
            values |= {"sector_id": f"{hub}-{int(4 * turn)}", "sector_width_deg": 90}
            values["sector_azimuth_deg"] = 45 + 90 * int(4 * turn)
            driver.add_feature(links, (lon, lat), far, **values)
    links.commitChanges(False)


def main(folder, hubs, links_per_hub, edits):
    from qgis.PyQt.QtCore import QTimer
    from qgis.utils import iface

    from qgis_plugin import driver

    generator, canvas, dock = random.Random(1), iface.mapCanvas(), driver.plugin().dock
    live = driver.new_network(Path(folder) / "network.gpkg")
    links = live.network.links
    draw_network(links, int(hubs), int(links_per_hub), generator)
    driver.settle(live)
    driver.look_at((-46.68, -23.62), 36_000)

    drawn, beats = [], []
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append(time.perf_counter()))
    heartbeat = QTimer(interval=2, timeout=lambda: beats.append(time.perf_counter()))
    heartbeat.start()

    def timed_ms(edit):
        driver.pause(0.3)
        beats[:] = [start := time.perf_counter()]
        edit()
        driver.settle(live)
        stored = time.perf_counter()
        assert live.state.name == "CURRENT", live.notes
        driver.wait_until(lambda: drawn[-1] > stored and not canvas.isDrawing())
        stall = max(later - earlier for earlier, later in pairwise(beats))
        return [1000 * seconds for seconds in (stored - start, drawn[-1] - start, stall)]

    def move_a_subscriber():
        link = links.getFeature(generator.choice(ids))
        end = link.geometry().vertexAt(1)
        # A user would have the link selected, so its card is shown and is updated too.
        links.selectByIds([link.id()])
        driver.wait_until(lambda: dock.inspector.shown == link.id())
        return timed_ms(lambda: links.moveVertex(end.x() + 0.002, end.y() + 0.001, link.id(), 1))

    ids = links.allFeatureIds()
    samples = [move_a_subscriber() for _ in range(int(edits))]
    print(f"{HEADING} {len(ids)} links at {hubs} hubs, {edits} edits; in ms:")
    print(f"{'':28}{'median':>8}{'95 %':>8}{'worst':>8}")
    titles = ("edit to recoloured layer", "edit to redrawn screen", "longest pause of the window")
    for title, times in zip(titles, zip(*samples, strict=True), strict=True):
        figures = (
            statistics.median(times),
            statistics.quantiles(times, n=20, method="inclusive")[-1],
            max(times),
        )
        print(f"{title:28}" + "".join(f"{figure:8.0f}" for figure in figures))
    _, map_ms, stall_ms = timed_ms(lambda: driver.choose(dock.settings.editors["model"], "p530-17"))
    print(f"another model for every link: {map_ms:.0f} ms, with a pause of {stall_ms:.0f} ms")


if __name__ == "__main__":
    from qgis_plugin.build import build
    from qgis_plugin.desktop import run_in_qgis

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for flag, default in (("--hubs", 20), ("--links-per-hub", 25), ("--edits", 50)):
        parser.add_argument(flag, type=int, default=default)
    sizes = [str(size) for size in vars(parser.parse_args()).values()]
    with tempfile.TemporaryDirectory() as home:
        plugin_zip = build(Path(home) / "georain_qgis.zip")
        script = Path(__file__).resolve()
        done = run_in_qgis(script, [home, *sizes], plugin_zip=plugin_zip, home=Path(home))
    print(done.stdout if done.returncode else done.stdout[done.stdout.index(HEADING) :].strip())
    sys.exit(done.returncode)
