"""A link's attenuation against the percentage of the year."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..widgets import BAD, GOOD, ink, legible

CENTRED = Qt.AlignmentFlag.AlignCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Series(NamedTuple):
    label: str
    pen: QPen
    percent: list[float]
    att_db: list[float]


class CurveChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.series: list[Series] = []
        #: Where the curve crosses the margin, if it does.
        self.crossing: tuple[float, float] | None = None
        self.setMinimumHeight(13 * self.fontMetrics().height())
        self.setAccessibleName("Attenuation against the percentage of the year")

    def show_link(self, link: dict[str, Any], curves: dict[str, Any]) -> None:
        percent, margin_db = curves["percent"], link.get("fade_margin_db")
        grey = QPen(QColor("#888888"), 1.6, Qt.PenStyle.DashLine)
        self.series = [
            Series(curves["model"], QPen(legible(GOOD, self), 2.4), percent, curves["att_db"]),
            Series(curves["itu_model"].replace("p", "P.", 1), grey, percent, curves["itu_att_db"]),
        ]
        self.crossing = None
        if margin_db is not None:
            ends = [percent[0], percent[-1]]
            self.series.append(
                Series("Margin", QPen(legible(BAD, self), 1.6), ends, [margin_db] * 2)
            )
            if not link["outage_bound"] and ends[0] <= link["outage_percent"] <= ends[1]:
                self.crossing = (link["outage_percent"], margin_db)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.series:
            return
        line = self.fontMetrics().height()
        plot = QRectF(self.rect()).adjusted(3.2 * line, 1.7 * line, -0.6 * line, -2.5 * line)
        values_db = [value for series in self.series for value in series.att_db]
        axes = _Axes(plot, self.series[0].percent, ticks(min(0, *values_db), max(1, *values_db)))

        with QPainter(self) as painter:
            painter.fillRect(plot, self.palette().base())
            self._draw_grid(painter, axes, line)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for series in reversed(self.series):
                painter.setPen(series.pen)
                painter.drawPolyline(QPolygonF(list(map(axes.at, series.percent, series.att_db))))
            self._draw_legend(painter, line)
            if self.crossing is not None:
                painter.setPen(QPen(self.palette().base().color(), 1.5))
                painter.setBrush(legible(BAD, self))
                painter.drawEllipse(axes.at(*self.crossing), 4.5, 4.5)

    def _draw_grid(self, painter: QPainter, axes: _Axes, line: int) -> None:
        plot, text_colour = axes.plot, ink(self)
        faint = QColor(text_colour)
        faint.setAlpha(35)
        for att_db in axes.ticks_db:
            y = axes.y(att_db)
            painter.setPen(faint)
            painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
            painter.setPen(text_colour)
            painter.drawText(QRectF(0, y - line / 2, plot.left() - 5, line), RIGHT, f"{att_db:g}")
        for percent in axes.decades():
            x = axes.x(percent)
            painter.setPen(faint)
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
            painter.setPen(text_colour)
            below = QRectF(x - 2 * line, plot.bottom() + 3, 4 * line, line)
            painter.drawText(below, CENTRED, f"{percent:g}")

        title = QRectF(plot.left(), self.height() - 1.1 * line, plot.width(), line)
        painter.drawText(title, CENTRED, "Time exceeded (% of the year)")
        painter.save()
        painter.rotate(-90)
        title = QRectF(-plot.center().y() - 6 * line, 0, 12 * line, line)
        painter.drawText(title, CENTRED, "Attenuation (dB)")
        painter.restore()

    def _draw_legend(self, painter: QPainter, line: int) -> None:
        widths = [self.fontMetrics().horizontalAdvance(s.label) + 2 * line for s in self.series]
        x = max(self.width() - sum(widths), 0) / 2
        for series, width in zip(self.series, widths):
            painter.setPen(series.pen)
            painter.drawLine(QLineF(x, 0.6 * line, x + line, 0.6 * line))
            painter.setPen(ink(self))
            painter.drawText(QRectF(x + 1.3 * line, 0, width, 1.2 * line), _LEFT, series.label)
            x += width


class _Axes:
    """Logarithmic in time, and linear in decibels."""

    def __init__(self, plot: QRectF, percent: list[float], ticks_db: list[float]) -> None:
        self.plot, self.ticks_db = plot, ticks_db
        self._low, self._high = math.log10(percent[0]), math.log10(percent[-1])

    def decades(self) -> list[float]:
        return [10.0**power for power in range(round(self._low), round(self._high) + 1)]

    def x(self, percent: float) -> float:
        share = (math.log10(percent) - self._low) / (self._high - self._low)
        return self.plot.left() + share * self.plot.width()

    def y(self, att_db: float) -> float:
        share = (att_db - self.ticks_db[0]) / (self.ticks_db[-1] - self.ticks_db[0])
        return self.plot.bottom() - share * self.plot.height()

    def at(self, percent: float, att_db: float) -> QPointF:
        return QPointF(self.x(percent), self.y(att_db))


def ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Return round tick values that cover the range."""
    least = (high - low) / most
    power = 10 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
