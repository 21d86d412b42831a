"""The figures of an Earth station in words, as both the report and `georain link` give them."""

from georain.core.names import percent_text
from georain.report import wording
from georain.report.wording import Row
from georain.studies.stations.terms import fade_table

_CURVES = {
    "gas_db": "Gases",
    "cloud_db": "Cloud",
    "att_db": "Rain",
    "scintillation_db": "Scintillation",
    "total_att_db": "Total attenuation",
    "noise_rise_db": "G/T lost to sky noise",
    "xpd_db": "Cross-polar discrimination",
}
_OVER_THE_PASSES = ("att_db", "total_att_db")


def is_moving(row: Row) -> bool:
    return row.get("median_elevation_deg") is not None


def verdict_sentences(row: Row) -> list[str]:
    sentences = [text.replace("The link", "The station") for text in wording.verdict_sentences(row)]
    if is_moving(row):
        sentences.append("These figures are for the time in service; the margin is at the zenith.")
    return sentences


def fade_lines(row: Row) -> list[list[str]]:
    """A heading with the percentages, and a line for each of the station's curves, in dB."""
    percents, curves = fade_table(row)
    lines = [["", *(f"{percent_text(percent)} %" for percent in percents)]]
    for stem, values in curves.items():
        where = ""
        if is_moving(row) and stem not in _OVER_THE_PASSES:
            where = f", at {row['median_elevation_deg']:.0f}°"
        lines.append([_CURVES[stem] + where, *(wording.fixed(value, 2) for value in values)])
    return lines


def outage_lines(row: Row, model: str) -> list[tuple[str, str, str]]:
    """Each line's name, its percentage of the time, and its minutes in a year of service."""
    if row.get("outage_percent") is None:
        return []
    model = "p618" if is_moving(row) else model
    lines = [
        ("Total", row.get("total_outage_percent"), row.get("total_outage_bound")),
        ("Allowed by the target", round(100 - row["target_percent"], 10), ""),
        (f"Rain alone, by {model}", row["outage_percent"], row["outage_bound"]),
    ]
    if model != "p618":
        itu = row.get("itu_outage_percent"), row.get("itu_outage_bound")
        lines.append(("Rain alone, by ITU-R P.618", *itu))
    return wording.outage_table(lines)
