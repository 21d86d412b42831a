"""Find the transmitters that are near a receiver both in space and in frequency."""

from collections.abc import Iterator

import numpy as np

from georain.core.arrays import Floats, Ints
from georain.studies.interference.radios import POINT_TO_POINT, Channels, Radios, groups_of

_PAIRS_AT_ONCE = 50_000
# The size of a block is estimated from one receiver in this many, as neighbours hear much the same.
_SAMPLED = 8


def candidates(
    radios: Radios, channels: Channels, receivers: Ints, transmitters: Ints, reach_km: float
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Blocks of receivers, each with its pairs: a place in the block, and a transmitter.

    The search is for a box, so it also gives some pairs that are a little too far apart. Radios
    are searched in classes of like width, so that one wide channel does not widen every window.
    """
    # This is slow to import, and links without budgets do not need it.
    from scipy.spatial import KDTree

    def points(ends: Ints, frequency_ghz: Floats, window_ghz: float) -> Floats:
        return np.vstack([radios.xyz_km[:, ends], frequency_ghz[ends] * reach_km / window_ghz]).T

    senders = _classes(radios, channels, transmitters)
    for listeners in _classes(radios, channels, receivers):
        role, searches = radios.role[listeners[0]], []
        count = np.zeros(len(listeners), dtype=np.int64)
        # Receivers that are close together make a block that is quick to search.
        listeners = listeners[KDTree(points(listeners, channels.receive_ghz, 0.05)).indices]
        for ends in senders:
            # Sectors are synchronised, so no hub hears a hub, and no subscriber a subscriber.
            if role == POINT_TO_POINT or radios.role[ends[0]] != role:
                widths_mhz = channels.width_mhz[listeners].max(), channels.width_mhz[ends].max()
                window_ghz = (widths_mhz[0] / 2 + 1.5 * widths_mhz[1] + 0.002) / 1000
                tree = KDTree(points(ends, channels.transmit_ghz, window_ghz), leafsize=32)
                at = points(listeners, channels.receive_ghz, window_ghz)
                some = tree.query_ball_point(at[::_SAMPLED], reach_km, p=np.inf, return_length=True)
                count += np.repeat(some, _SAMPLED)[: len(at)] + 1
                searches.append((ends, tree, at))

        cuts = np.flatnonzero(np.diff((np.cumsum(count) - count) // _PAIRS_AT_ONCE)) + 1
        for block in np.split(np.arange(len(listeners)), cuts):
            places, found = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
            for ends, tree, at in searches:
                near = KDTree(at[block]).sparse_distance_matrix(
                    tree, reach_km, p=np.inf, output_type="ndarray"
                )
                places.append(near["i"])
                found.append(ends[near["j"]])
            yield listeners[block], np.concatenate(places), np.concatenate(found)


def _classes(radios: Radios, channels: Channels, ends: Ints) -> list[Ints]:
    kind = groups_of(radios.role[ends], np.ceil(np.log2(channels.width_mhz[ends])))
    return [ends[kind == each] for each in range(kind.max(initial=-1) + 1)]
