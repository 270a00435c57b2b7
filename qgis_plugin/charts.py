"""A town's pyramid and trend, painted with Qt alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from .language import _, language

_Align = Qt.AlignmentFlag
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_MALE, _FEMALE = QColor("#56b4e9"), QColor("#e69f00")
_GROUPS = ("#009e73", "#0072b2", "#d55e00")


@dataclass(frozen=True)
class Town:
    """``people[year][sex]`` by age group, with men first; ``series`` by name, then year.

    ``bounds`` has the lower and upper ones of each series, at the ``level`` in per cent.
    ``details`` are further figures by name, then year, to be given in words.
    """

    name: str
    ages: list[int]
    people: dict[int, list[list[float]]]
    series: dict[str, list[float]]
    bounds: dict[str, list[list[float]]]
    level: float | None
    details: dict[str, list[float]]

    @property
    def years(self) -> list[int]:
        return list(self.people)


def ticks(highest: float, most: int) -> list[float]:
    """Round steps from zero to at least ``highest``."""
    rough = max(highest / most, 1)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
    return [step * n for n in range(max(math.ceil(highest / step), 1) + 1)]


def short(number: float, highest: float) -> str:
    """A tick's label, in one unit for the whole axis."""
    if not number or highest < 10_000:
        return f"{number:,.0f}"
    english = f"{number / 1e6:g}M" if highest >= 2e6 else f"{number / 1e3:g}k"
    return f"{number / 1e4:g}万" if language() == "ja" else english


class Chart:
    """One drawing of a town in a ``year``, on a window or on a page."""

    def __init__(self, painter: QPainter, size: QSize, ink: QColor, year: int) -> None:
        self._painter, self._size, self._ink, self.year = painter, size, ink, year
        self._metrics = painter.fontMetrics()
        self._line, self._faint = self._metrics.height(), QColor(ink)
        self._faint.setAlpha(35)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def draw(self, town: Town) -> None:
        raise NotImplementedError

    def _text(self, x: float, y: float, text: str, side: int = 0) -> None:
        """Centred on ``y``; ending at ``x`` (side -1), centred on it (0) or starting at it (1)."""
        align = (_Align.AlignRight, _Align.AlignHCenter, _Align.AlignLeft)[side + 1]
        self._painter.setPen(self._ink)
        box = QRectF(x + 200 * (side - 1), y - 50, 400, 100)
        self._painter.drawText(box, align | _Align.AlignVCenter, text)

    def _stroke(
        self, points: Sequence[tuple[float, float]], colour: QColor, width: float = 1
    ) -> None:
        self._painter.setPen(QPen(colour, width))
        self._painter.drawPolyline(QPolygonF([QPointF(*point) for point in points]))

    def _key(self, entries: Sequence[tuple[str, QColor, float]]) -> None:
        x, y = 8.0, 0.8 * self._line
        for label, colour, width in entries:
            self._painter.setPen(QPen(colour, width, cap=Qt.PenCapStyle.FlatCap))
            self._painter.drawLine(QLineF(x, y, x + 12, y))
            self._text(x + 15, y, label, 1)
            x += 25 + self._metrics.horizontalAdvance(label)


class Pyramid(Chart):
    """The year's bars within the base year's outline, on one scale for all years."""

    def draw(self, town: Town) -> None:
        painter, base = self._painter, town.years[0]
        self._key(
            [
                (_("Men"), _MALE, 10),
                (_("Women"), _FEMALE, 10),
                (_("{year}", base, context="a year"), self._ink, 1),
            ]
        )
        gap = self._metrics.horizontalAdvance("100+") / 2 + 3
        top, bottom, middle = (
            2 * self._line,
            self._size.height() - 1.5 * self._line,
            self._size.width() / 2,
        )
        steps = ticks(max(max(map(max, sexes)) for sexes in town.people.values()), 3)
        scale, row = (middle - gap - 22) / steps[-1], (bottom - top) / len(town.ages)
        single = town.ages[1] - town.ages[0] == 1  # bars too thin for gaps or soft edges
        space = 0 if single else 1
        for sex, (side, colour) in enumerate(((-1, _MALE), (1, _FEMALE))):
            zero = middle + side * gap
            for step in steps:
                x = zero + side * step * scale
                self._stroke([(x, top), (x, bottom)], self._faint)
                self._text(x, bottom + 0.7 * self._line, short(step, steps[-1]))
            outline = [(zero, bottom)]
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, not single)
            for group, (now, then) in enumerate(
                zip(town.people[self.year][sex], town.people[base][sex])
            ):
                y = bottom - group * row
                bar = QRectF(zero, y - space / 2, side * now * scale, space - row)
                painter.fillRect(bar.normalized(), colour)
                outline += [(zero + side * then * scale, y), (zero + side * then * scale, y - row)]
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._stroke([*outline, (zero, top)], self._ink, 0.6 if single else 1)
        every = math.ceil(0.8 * self._line / row)
        if single:
            every = 10 * math.ceil(every / 10)
        last = len(town.ages) - 1
        for group, age in enumerate(town.ages):
            if group == last or (group % every == 0 and last - group >= every):
                self._text(middle, bottom - (group + 0.5) * row, f"{age}{'+' * (group == last)}")


class Trend(Chart):
    """The total and broad age groups from zero, with their intervals and the year marked."""

    def draw(self, town: Town) -> None:
        painter, colours = self._painter, [self._ink, *map(QColor, _GROUPS)]
        self._key([(name, colour, 3) for name, colour in zip(town.series, colours)])
        highest = [*town.series.values(), *(upper for __, upper in town.bounds.values())]
        steps, years = ticks(max(map(max, highest)), 4), town.years
        left = max(self._metrics.horizontalAdvance(short(step, steps[-1])) for step in steps) + 14
        right, top, bottom = (
            self._size.width() - 24,
            2.2 * self._line,
            self._size.height() - 1.5 * self._line,
        )

        def at(year: int, value: float) -> tuple[float, float]:
            across = (year - years[0]) / (years[-1] - years[0])
            return left + across * (right - left), bottom - value / steps[-1] * (bottom - top)

        for step in steps:
            self._stroke([at(years[0], step), at(years[-1], step)], self._faint)
            self._text(left - 7, at(years[0], step)[1], short(step, steps[-1]), -1)
        every = math.ceil(len(years) * self._metrics.horizontalAdvance("20500") / (right - left))
        labelled = years[::every]
        if years[1] - years[0] == 1 and every > 2:
            labelled = [year for year in years if year % (5 * math.ceil(every / 5)) == 0]
        for year in labelled:
            self._text(at(year, 0)[0], bottom + 0.7 * self._line, str(year))
        self._stroke([at(self.year, 0), at(self.year, steps[-1])], self._faint, 6)
        painter.setPen(Qt.PenStyle.NoPen)
        for (lower, upper), colour in zip(town.bounds.values(), colours):
            painter.setBrush(QColor(colour.red(), colour.green(), colour.blue(), 45))
            outline = [*map(at, years, lower), *map(at, years[::-1], upper[::-1])]
            painter.drawPolygon(QPolygonF([QPointF(*point) for point in outline]))
        for values, colour in zip(town.series.values(), colours):
            self._stroke(list(map(at, years, values)), colour, 2)
            painter.setBrush(colour)
            painter.drawEllipse(QPointF(*at(self.year, values[years.index(self.year)])), 2.5, 2.5)


class ChartView(QWidget):
    def __init__(self, chart: type[Chart], height: int) -> None:
        super().__init__()
        self._chart, self.year = chart, 0
        self.town: Town | None = None
        self.setMinimumSize(260, height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_town(self, town: Town | None, year: int) -> None:
        self.town, self.year = town, year
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, ink = QPainter(self), self.palette().text().color()
        try:
            painter.fillRect(self.rect(), self.palette().base())
            if self.town:
                self._chart(painter, self.size(), ink, self.year).draw(self.town)
        finally:
            painter.end()
