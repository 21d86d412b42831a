"""Plan a frame of links, and judge a frame as `run` does."""

import warnings

import numpy as np

import georain
from tests.support import read, save

CHANNELS = [25.557, 25.613]


def planned(frame, folder, channels=CHANNELS, **options):
    """What `channels` returns, and its layer of links."""
    source = folder / "links.csv"
    if hasattr(frame, "geometry"):
        source = save(frame, folder / "links.gpkg")
    else:
        frame.to_csv(source, index=False)
    output = folder / "plan.gpkg"
    plan = georain.channels(source, output, channels=channels, overwrite=True, **options)
    return plan, read(output, "links")


def shortfall_db(frame, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", georain.GeorainWarning)
        return georain.predict_links(frame, **options)["shortfall_db"].to_numpy()


def score(spare_db):
    """The number of links that are served, and their least spare margin."""
    served_db = spare_db[spare_db >= 0]
    return len(served_db), served_db.min() if served_db.size else None


def choices_of(links):
    return list(zip(np.round(links["frequency_ghz"], 6), links["polarization"], strict=True))
