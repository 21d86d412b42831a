"""The availability of every site of a large network, against one run of its links."""

import numpy as np
import pyarrow as pa
import pyogrio
from scipy.sparse import coo_array, csgraph
from scipy.spatial import Delaunay

import georain
from benchmarks.harness import processor_cost, save, show
from georain.inputs.location.locate import WGS84
from georain.io import wkb
from georain.io.layer import Layer

_CENTRE = np.array([-47.5, -22.5])


def rings_and_trees(links, extra_share=0.12, seed=0):
    """Sites about 4 km apart on their shortest tree, with more short hops that close rings.

    Returns the ends of the links, and the positions of the cores: one for every 1,000 links.
    """
    random = np.random.default_rng(seed)
    count = round(links * (1 - extra_share)) + 1
    xy = _CENTRE + random.uniform(-0.5, 0.5, (count, 2)) * np.sqrt(count) * 0.05
    triangles = Delaunay(xy).simplices
    pairs = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    length = np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1)
    tree = csgraph.minimum_spanning_tree(coo_array((length, pairs.T), shape=(count, count)))
    in_tree = tree.tocsr()[pairs[:, 0], pairs[:, 1]] > 0
    short = np.flatnonzero(~in_tree & (length < 0.08))
    extra = random.choice(short, links - count + 1, replace=False)
    return xy[np.vstack([pairs[in_tree], pairs[extra]])], xy[: max(links // 1000, 1)]


def designed(ends, folder):
    """Each link gets the margin for a rain outage between 0.0001 and 0.01 %."""
    random, count = np.random.default_rng(1), len(ends)
    table = pa.table({"frequency_ghz": random.choice([15.0, 18.0, 23.0], count)})
    table = table.append_column("polarization", pa.array(["V"] * count))
    layer = Layer(table, wkb.lines(ends[:, 0], ends[:, 1]), WGS84)
    rain = georain.predict_links(layer.to_frame(), percent=[0.01, 0.001])
    step_db = rain["att_db_p0_001"] - rain["att_db_p0_01"]
    margin_db = rain["att_db_p0_01"] + random.uniform(0, 2, count) * step_db
    table = table.append_column("fade_margin_db", pa.array(margin_db))
    return save(Layer(table, layer.wkb, WGS84), folder / "links.gpkg")


def routes(folder, links=5_000):
    for what, extra_share in (("few rings", 0.03), ("many rings", 0.12), ("a mesh", 0.3)):
        ends, cores = rings_and_trees(links, extra_share)
        source, output = designed(ends, folder), folder / "routes.gpkg"
        # One run is so short that a single timing of it would decide the ratio.
        runs = [processor_cost("run", source)[0] for _ in range(3)]
        flags = [f"--core={lon},{lat}" for lon, lat in cores]
        seconds, peak_gb = processor_cost("routes", source, *flags, "-o", output)
        run = np.mean(runs + [processor_cost("run", source)[0] for _ in range(3)])
        sites = pyogrio.read_dataframe(output, layer="site_availability")
        error = sites["outage_error_percent"] / np.maximum(sites["outage_percent"], 0.001)
        ratio = f"{seconds / run:.1f} ({seconds:.1f} s / {run:.1f} s)"
        show(f"Routes of {links:,} links with {what}, against one run", ratio, "at most 20")
        show("  largest error, at 0.001 % or more", f"{error.max():.1%}", "at most 5 %")
        near = sites["outage_percent"].between(0.0005, 0.002).sum()
        show("  sites with an outage of 0.0005 to 0.002 %", f"{near:,}")
        show("  peak memory", f"{peak_gb:.2f} GB", "at most 2 GB")
