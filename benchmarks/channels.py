"""The time and the quality of a channel plan for 100 four-sector hubs."""

import resource

import numpy as np
import pyogrio

from benchmarks.harness import georain, show
from benchmarks.hub_grids import hub_grid, reuse_patterns, with_pattern
from georain.inputs.register import read_register
from georain.io.layer import from_frame
from georain.options import Options
from georain.studies.interference.radios import Radios
from georain.studies.spectrum.alone import Alone
from georain.studies.spectrum.choices import Choices
from georain.studies.spectrum.estimate import Estimate
from georain.studies.spectrum.groups import Groups
from georain.studies.spectrum.planner import study_of

_CHANNELS_GHZ = 25.557 + 0.056 * np.arange(4)


def _cost(*arguments):
    """Processor time, which other work on the machine hardly changes, and peak memory."""
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    peak_gb = georain(*arguments, "--overwrite", "--quiet").peak_gb
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start, peak_gb


def _study(links):
    return study_of(read_register(from_frame(links), Options()), Options())


def _best_of(links, patterns, count):
    """The indices of the patterns that serve the most links, by the planner's estimate."""
    study = _study(links)
    groups = Groups.of(study.links, Radios.of(study.links, study.ends))
    none = np.zeros(len(links), dtype=bool)
    choices = Choices.of(study.links, groups, none, _CHANNELS_GHZ[:2], np.array([0.0, 90.0]))
    alone = Alone.of(study.register, choices, study.context)
    estimate = Estimate.of(choices, alone, none, study.context)
    plans = patterns[:, np.unique(groups.of_link, return_index=True)[1]]
    served = np.array([(estimate.spare_db(plan[None]) >= 0).sum() for plan in plans])
    return np.argsort(-served, kind="stable")[:count]


def best_regular(links):
    """What the best regular pattern serves, by the study of `run`.

    There are 20,480 patterns. The best 200 on nine hubs are estimated on the whole network, and the
    best two of those are studied.
    """
    patterns = np.array([pattern.astype(np.int8) for pattern in reuse_patterns(links)])
    is_middle = (links["grid_i"].between(4, 6) & links["grid_j"].between(4, 6)).to_numpy()
    patterns = patterns[_best_of(links[is_middle], patterns[:, is_middle], 200)]
    return max(
        (_study(with_pattern(links, pattern, _CHANNELS_GHZ)).links["shortfall_db"] <= 0).sum()
        for pattern in patterns[_best_of(links, patterns, 2)]
    )


def channels(folder):
    links, source, plan = hub_grid(10), folder / "hubs.csv", folder / "plan.gpkg"
    links.to_csv(source, index=False)
    for count in (2, 4):
        listed = ",".join(f"{ghz:.3f}" for ghz in _CHANNELS_GHZ[:count])
        seconds, peak_gb = _cost("channels", source, "--channels", listed, "-o", plan)
        one_run, _ = _cost("run", plan)
        what = f"400 sectors, {len(links):,} links, {count} channels, against a run of the plan"
        show(what, f"{seconds / one_run:.1f} ({seconds:.0f} s / {one_run:.1f} s)", "at most 20")
        show("  peak memory", f"{peak_gb:.2f} GB")
        result = pyogrio.read_dataframe(folder / "plan_rain.gpkg", layer="link_attenuation")
        target = f"best regular pattern: {best_regular(links):,}" if count == 2 else ""
        show("  links served", f"{(result['shortfall_db'] <= 0).sum():,}", target)
