"""What each receiver has to spare on each channel and polarization, before any interference.

End i is end a of link i, and end n + i is its end b.
"""

from dataclasses import dataclass, replace

import numpy as np

from georain.core import names
from georain.core.arrays import Floats
from georain.core.notes import Notes
from georain.core.progress import silent
from georain.inputs.register import Register
from georain.propagation.rain_fade import NODE_PERCENT, RainFade
from georain.studies.network.links import LINK_STEPS
from georain.studies.network.steps import Context, Paths, run_steps
from georain.studies.spectrum.choices import Choices
from georain.studies.verdict.alone import itu_outage
from georain.studies.verdict.reception import Reception

_BEFORE_VERDICT = LINK_STEPS[: LINK_STEPS.index(itu_outage)]
# Of a longer list, only this many channels are computed. The others lie on lines between them.
_MOST_CHANNELS = 3


@dataclass(frozen=True)
class Alone:
    #: By channel, polarization and end. The spare margin is NaN where the end has no margin.
    spare_db: Floats
    fade_db: Floats
    #: The percentage of the year at which each end's fade is taken.
    percent: Floats
    #: One channel in the middle of the list stands for all in the study of interference.
    middle: int
    #: On that channel: the links; and for each polarization, the rain at each end and the share of
    #: its allowed outage that multipath takes.
    links: Paths
    rain: list[RainFade]
    multipath_share: Floats

    @classmethod
    def of(cls, register: Register, choices: Choices, context: Context) -> "Alone":
        count, channels = len(choices.rows), choices.channel_ghz.shape[1]
        computed = np.linspace(0, channels - 1, min(channels, _MOST_CHANNELS)).astype(np.int64)
        middle = int(computed[len(computed) // 2])
        link, is_ba = np.tile(np.arange(count), 2), np.repeat([True, False], count)
        quiet = replace(context, notes=Notes(), progress=silent)

        spare_db, fade_db = np.empty((2, channels, choices.polarizations, 2 * count))
        rain, multipath_share = [], []
        for done, channel in enumerate(computed):
            context.progress("Margins", done / len(computed))
            for polarization in range(choices.polarizations):
                tuning = choices.tuning(channel * choices.polarizations + polarization)
                paths = Paths.of(choices.retuned(register, tuning), names.LINKS, choices.rows)
                links = run_steps(_BEFORE_VERDICT, paths, quiet)
                reception = Reception(links.take(link), is_ba, context.options)
                receivers, allowed = reception.receivers, reception.allowed_percent
                percent = allowed.clip(NODE_PERCENT[-1], NODE_PERCENT[0])
                needed_db = receivers.needed_margin_db(allowed)
                spare_db[channel, polarization] = reception.margin_db - needed_db
                fade_db[channel, polarization] = receivers.fade.fade_db(
                    percent, np.arange(2 * count)
                )
                if channel == middle:
                    middle_links = links
                    rain.append(receivers.fade)
                    multipath_percent = receivers.multipath.year_percent(needed_db)
                    multipath_share.append(np.minimum(multipath_percent / percent, 1))

        channel_ghz = choices.channel_ghz[choices.group[link]].T
        for channel in np.setdiff1d(np.arange(channels), computed):
            below, above = computed[np.searchsorted(computed, channel) + np.array([-1, 0])]
            span_ghz = np.maximum(channel_ghz[above] - channel_ghz[below], 1e-9)
            share = (channel_ghz[channel] - channel_ghz[below]) / span_ghz
            for table in (spare_db, fade_db):
                table[channel] = (1 - share) * table[below] + share * table[above]
        return cls(
            spare_db, fade_db, percent, middle, middle_links, rain, np.array(multipath_share)
        )
