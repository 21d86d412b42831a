"""The network map and the polar plot of a hub, in the colours of the QGIS styles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from georain.core.arrays import Floats, Ints
from georain.io.styles.layers import ATTENUATION_BREAKS_DB, HALO, NINES, RAMP, UNKNOWN, db_labels
from georain.report.contents import HubView, ReportContents
from georain.report.labels import Label, fix_layout, hide_overlapping, place_labels, shortened
from georain.report.plot_style import new_figure

# With more lines than this, they are drawn as a bitmap, whose size does not grow with the network.
_MAX_VECTOR_LINES = 1500


def plot_map(contents: ReportContents) -> Figure:
    drawing, (rank, legend) = contents.drawing, _classes(contents)
    # Longitudes are centred on the network, so that the antimeridian does not cut it in two.
    middle_deg = np.degrees(np.angle(np.exp(1j * np.radians(drawing.a[:, 0])).mean()))

    def centred(position: Floats) -> Floats:
        lon_deg = (position[..., 0] - middle_deg + 180) % 360 - 180 + middle_deg
        return np.stack([lon_deg, position[..., 1]], axis=-1)

    segments = centred(np.stack([drawing.a, drawing.b], axis=1))
    with new_figure(9.6, 6.2) as figure:
        axes = figure.subplots()
        _draw(
            axes,
            segments,
            rank,
            drawing.failing,
            legend,
            dots=~drawing.is_link | (len(rank) > _MAX_VECTOR_LINES),
        )
        labels = [Label(shortened(hub.name), centred(hub.position)) for hub in contents.hubs]
        for label in labels:
            axes.plot(*label.xy, "k^", markersize=8, markeredgecolor="white", zorder=4)
        axes.set_aspect(1 / max(np.cos(np.radians(segments[..., 1].mean())), 0.05), "datalim")
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS")))

        handles = [
            Line2D([], [], color=legend[r][1], linewidth=2.5, label=legend[r][0])
            for r in np.unique(rank)
        ]
        if drawing.failing.any():
            handles.append(
                Line2D([], [], color=HALO, alpha=0.3, linewidth=7, label="Misses its target")
            )
        figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 4))
        fix_layout(figure)
        hide_overlapping(axes.get_xticklabels())
        place_labels(axes, labels)
    return figure


def plot_hub(contents: ReportContents, hub: HubView) -> Figure:
    rank, legend = _classes(contents)
    tips = np.column_stack([np.radians(hub.azimuth_deg), hub.length_km])
    segments = np.stack([tips * [1, 0], tips], axis=1)
    with new_figure(3.3, 3.3) as figure:
        axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        _draw(
            axes, segments, rank[hub.links], contents.drawing.failing[hub.links], legend, dots=True
        )
        axes.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
        # A square-root scale keeps short access links readable beside long backhaul.
        axes.set_yscale("function", functions=(lambda r: np.sqrt(np.abs(r)), np.square))
        axes.set_ylim(0, hub.length_km.max() * 1.1)
        rings = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, hub.length_km.max())
        rings_km = [r for r in (rings[1] / 5, *rings[1:]) if r <= hub.length_km.max() * 1.1]
        axes.set_yticks(rings_km, [f"{r:g} km" for r in rings_km], fontsize=7, color="#555555")
        # The rings are labelled in the widest gap between the longer links.
        long_deg = np.sort(hub.azimuth_deg[hub.length_km >= np.median(hub.length_km)])
        gaps_deg = np.diff(long_deg, append=long_deg[0] + 360)
        axes.set_rlabel_position(long_deg[gaps_deg.argmax()] + gaps_deg.max() / 2)  # type: ignore[attr-defined]
        fix_layout(figure)
        hide_overlapping([*axes.get_xticklabels(), *axes.get_yticklabels()[::-1]])
    return figure


def _classes(contents: ReportContents) -> tuple[Ints, list[tuple[str, str]]]:
    """Return the class of each path (highest is worst), and the label and colour of each class."""
    outage_percent = contents.drawing.outage_percent
    if np.isnan(outage_percent).all():
        labels = db_labels(ATTENUATION_BREAKS_DB, contents.percent)
        return np.searchsorted(ATTENUATION_BREAKS_DB, contents.drawing.att_db), list(
            zip(labels, RAMP, strict=True)
        )
    rank = 1 + np.searchsorted([limit for limit, _, _ in NINES[:-1]], outage_percent.round(9))
    legend = [("No fade margin", UNKNOWN), *((label, colour) for _, label, colour in NINES)]
    return np.where(np.isnan(outage_percent), 0, rank), legend


def _draw(
    axes: Axes,
    segments: Floats,
    rank: Ints,
    failing: np.ndarray,
    legend: list[tuple[str, str]],
    dots: np.ndarray | bool,
) -> None:
    dense = len(segments) > _MAX_VECTOR_LINES
    width = 0.4 if dense else 1.6
    if not dense:
        axes.add_collection(
            LineCollection(
                list(segments[failing]), color=HALO, alpha=0.3, linewidth=7, capstyle="round"
            )
        )
    for index, (_, colour) in enumerate(legend):
        # One line with gaps draws far faster than a line for each link.
        broken = np.pad(segments[rank == index], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        axes.plot(*broken.reshape(-1, 2).T, color=colour, linewidth=width, rasterized=dense)
        tips = segments[(rank == index) & dots, 1]
        axes.plot(
            *tips.T, "o", color=colour, markersize=3 * width, markeredgewidth=0, rasterized=dense
        )
    is_point = (segments[:, 0] == segments[:, 1]).all(axis=1)
    if dense or (failing & is_point).any():
        tips = segments[failing, 1]
        axes.plot(
            *tips.T,
            "o",
            color=HALO,
            alpha=0.45,
            markersize=7 * width,
            markeredgewidth=0,
            zorder=1.5,
            rasterized=dense,
        )


def _degrees(value: float, sides: str) -> str:
    positive, negative = sides[0], sides[1]
    return f"{abs(round(value, 6)):g}° {negative if value < 0 else positive}"
