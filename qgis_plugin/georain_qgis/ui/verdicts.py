"""The verdict of a link, and the verdicts of a network, in the words of the panel."""

from __future__ import annotations

from .. import catalogue
from . import wording
from .wording import Row

#: What follows the number of links with each verdict: for one link, and for more.
_COUNTED = {
    "blocked": ("is blocked", "are blocked"),
    "misses": ("misses its target", "miss their target"),
    "doubtful": ("is doubtful", "are doubtful"),
    "meets": ("meets its target", "meet their target"),
    "unknown": ("has no verdict", "have no verdict"),
    "rejected": ("is not computed", "are not computed"),
}
#: For each name in `not_checked`: what it is, and what to do about it here.
_NOT_CHECKED = {
    "terrain": ("terrain", "Under Settings, choose an elevation model that covers the path."),
    "interference": ("interference", "Give the link its power, gains and threshold."),
    "interference_ba": ("interference from B to A", "Give the link its frequency from B to A."),
    "interferers": ("some interferers", "Give the other links on this channel their budgets."),
    "wet_snow": ("wet snow", "The path is near the rain height. Add wet snow under Settings."),
}
_LIMITS = {"budget": "the link budget"}


def name_of(link: Row) -> str:
    """No link has a verdict in a network without margins or terrain."""
    return link.get("verdict") or "unknown"


def of_network(counts: dict[str, int], summary: dict[str, dict[str, int]]) -> str:
    found = {**summary["verdicts"], "unknown": counts["unjudged"], "rejected": counts["rejected"]}
    parts = [
        f"{found[name]:,} {words[found[name] > 1]}"
        for name, words in _COUNTED.items()
        if found.get(name)
    ]
    text = f"{wording.counted(sum(counts.values()), 'link')}: {', '.join(parts)}."
    if causes := summary["limited_by"]:
        text += f" Failures by cause: {', '.join(f'{name} {n:,}' for name, n in causes.items())}."
    if left_out := summary["not_checked"]:
        names = (f"{_left_out(name)[0]} ({count:,})" for name, count in left_out.items())
        text += f" Not checked: {', '.join(names)}."
    return text


def headline(link: Row) -> str:
    verdict = name_of(link)
    if verdict == "blocked":
        return "Blocked: the path has no line of sight"
    if verdict == "doubtful":
        return f"Doubtful: {_doubt(link)}"
    if link.get("total_availability_percent") is None:
        return "No verdict: the link has no fade margin"
    if verdict == "unknown":
        return "No verdict: the target is outside the range of the models"
    limit = _LIMITS.get(link["limited_by"], link["limited_by"])
    return f"{verdict.capitalize()} its target, limited by {limit}"


def details(link: Row) -> str:
    """The availability and the shortfall. Those of a blocked path would mislead."""
    if name_of(link) == "blocked" or link.get("total_availability_percent") is None:
        return ""
    target = f"{link['target_percent']:.10g} %"
    text = f"Available {wording.availability(link)} %, for a target of {target}."
    if link["shortfall_db"] is not None:
        short_db = wording.upwards(link["shortfall_db"])
        if name_of(link) == "misses":
            text += f" It is {short_db} dB short."
        elif short_db <= 0:  # For a target under 99 %, the shortfall errs on the safe side.
            text += f" It has {abs(short_db)} dB to spare."
    if link.get("line_of_sight") is False:
        text += " This leaves out the loss of the obstacle."
    if link.get("margin_ab_db") != link.get("margin_ba_db") or link.get("frequency_b_ghz"):
        direction = "B to A" if link["worse_direction"] == "ba" else "A to B"
        text += f" In rain alone, the worse direction is from {direction}."
    return text


def not_checked(link: Row) -> list[str]:
    names = filter(None, (link.get("not_checked") or "").split(","))
    return ["Not checked: {}. {}".format(*_left_out(name)) for name in names]


def _left_out(name: str) -> tuple[str, str]:
    return _NOT_CHECKED.get(name) or (name, catalogue.NOT_CHECKED.get(name, ""))


def _doubt(link: Row) -> str:
    if link.get("line_of_sight") is False:
        return "the path is obstructed at the assumed antenna heights"
    has_clearance = link.get("raise_a_m") is not None and link["raise_a_m"] <= 0
    if link["limited_by"] == "terrain" and not has_clearance:
        return "the path lacks its Fresnel clearance"
    return "it would miss its target with ITU-R's rain model"
