"""Runs on Dask's local cluster, from GeoParquet to GeoParquet."""

import pyarrow.dataset

from benchmarks.harness import georain, network, show
from georain.io.formats.parquet import write_parquet

FILE_LINKS = 250_000


def dataset(folder, links):
    folder.mkdir()
    for seed in range(links // FILE_LINKS):
        write_parquet(folder / f"part-{seed}.parquet", iter([network(FILE_LINKS, seed=seed)]))
    return folder


def break_even(folder):
    for links in (250_000, 1_000_000, 4_000_000):
        source = dataset(folder / str(links), links)
        single = georain("run", source, "-o", folder / f"{links}.parquet")
        cluster = georain("run", source, "--scheduler", "local")
        ratio = cluster.seconds / single.seconds
        figure = f"{ratio:.2f} ({cluster.seconds:.0f} s / {single.seconds:.0f} s)"
        show(f"{links:,} links on a local cluster, against one process", figure)
        memory = f"{cluster.peak_gb:.2f} GB / {single.peak_gb:.2f} GB"
        show("  peak memory of all processes", memory)


def ten_million(folder):
    spent = georain("run", dataset(folder / "links", 10_000_000), "--scheduler", "local")
    links, pairs = (
        pyarrow.dataset.dataset(folder / "links_rain" / f"{layer}_attenuation").count_rows()
        for layer in ("link", "pair")
    )
    figure = f"{spent.largest_gb:.2f} GB ({spent.seconds:.0f} s)"
    show(f"{links:,} links and {pairs:,} pairs, the largest worker", figure, "at most 2 GB")
