"""The ground under a link, with its ray and its first Fresnel zone."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..widgets import BAD, GOOD, ink, legible
from .chart import CENTRED, RIGHT, ticks

_GROUND, _CLUTTER = QColor("#a8967a"), QColor("#5a9c5a")


class ProfileChart(QWidget):
    """The ray is drawn straight, so the ground is raised by the Earth's bulge."""

    def __init__(self) -> None:
        super().__init__()
        self.profile: dict[str, Any] | None = None
        self.setMinimumHeight(10 * self.fontMetrics().height())
        self.setAccessibleName("The profile of the path")
        self.setToolTip(
            "The ground with the Earth's bulge at k = 4/3, the ray, and its first Fresnel zone. "
            "A gap is unknown ground."
        )

    def show_profile(self, profile: dict[str, Any] | None) -> None:
        self.profile = profile
        self.setVisible(profile is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (profile := self.profile) is None:
            return
        line, x_km = self.fontMetrics().height(), profile["distance_km"]
        plot = QRectF(self.rect()).adjusted(3.2 * line, 0.6 * line, -0.6 * line, -1.4 * line)
        start_m, end_m = profile["altitude_a_m"], profile["altitude_b_m"]
        ray_m = [start_m + (end_m - start_m) * x / x_km[-1] for x in x_km]
        zone_m = [
            [ray + sign * r for ray, r in zip(ray_m, profile["fresnel_m"])] for sign in (1, -1)
        ]
        ground_m = [
            g if g is None else g + b for g, b in zip(profile["ground_m"], profile["bulge_m"])
        ]
        top_m = [g if g is None else g + (c or 0) for g, c in zip(ground_m, profile["clutter_m"])]
        feet_m = start_m - profile["height_a_m"], end_m - profile["height_b_m"]
        known_m = [m for m in (*ground_m, *top_m, *zone_m[0], *zone_m[1], *feet_m) if m is not None]
        ticks_m = ticks(min(known_m) - 1, max(known_m) + 1, most=4)

        def at(km: float, m: float) -> QPointF:
            share = (m - ticks_m[0]) / (ticks_m[-1] - ticks_m[0])
            return QPointF(
                plot.left() + km / x_km[-1] * plot.width(), plot.bottom() - share * plot.height()
            )

        text = ink(self)
        with QPainter(self) as painter:
            painter.fillRect(plot, self.palette().base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for heights_m, colour in ((top_m, _CLUTTER), (ground_m, _GROUND)):
                painter.setBrush(colour)
                for is_unknown, run in groupby(zip(x_km, heights_m), lambda p: p[1] is None):
                    if not is_unknown:
                        points = list(run)
                        base = [(points[-1][0], ticks_m[0]), (points[0][0], ticks_m[0])]
                        painter.drawPolygon(QPolygonF([at(*point) for point in points + base]))
            ray = legible(GOOD, self)
            painter.setBrush(QColor(ray.red(), ray.green(), ray.blue(), 60))
            outline = [*map(at, x_km, zone_m[0]), *map(at, x_km[::-1], zone_m[1][::-1])]
            painter.drawPolygon(QPolygonF(outline))
            painter.setPen(QPen(ray, 1.5))
            painter.drawLine(QLineF(at(0, start_m), at(x_km[-1], end_m)))
            style = Qt.PenStyle.DotLine if profile["heights_assumed"] else Qt.PenStyle.SolidLine
            painter.setPen(QPen(text, 2, style))
            for km, foot_m, tip_m in zip((0, x_km[-1]), feet_m, (start_m, end_m)):
                painter.drawLine(QLineF(at(km, foot_m), at(km, tip_m)))
            if (worst_km := profile["worst_at_km"]) is not None:
                painter.setPen(QPen(legible(BAD, self), 1, Qt.PenStyle.DashLine))
                painter.drawLine(QLineF(at(worst_km, ticks_m[0]), at(worst_km, ticks_m[-1])))

            painter.setPen(text)
            for m in ticks_m:
                painter.drawText(
                    QRectF(0, at(0, m).y() - line / 2, plot.left() - 5, line), RIGHT, f"{m:g} m"
                )
            below = QRectF(plot.left(), plot.bottom() + 3, plot.width(), line)
            painter.drawText(below, Qt.AlignmentFlag.AlignLeft, f"A, {profile['height_a_m']:g} m")
            painter.drawText(below, CENTRED, f"{x_km[-1]:.2f} km")
            painter.drawText(below, RIGHT, f"B, {profile['height_b_m']:g} m")
