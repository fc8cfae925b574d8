"""The answer over time, for a stream that is followed."""

import contextlib
import datetime
import itertools
import threading
import time
from typing import Any, NamedTuple

from cutsketch.base.errors import CutsketchError
from cutsketch.base.terminal import plural
from cutsketch.output.plot import charts
from cutsketch.output.plot.canvas import LINE, Canvas
from cutsketch.output.plot.drawing import title_of
from cutsketch.output.view import Facts, View

_MOST_POINTS, _BUCKETS = 8000, 800
_FEW_POINTS = 60
# Drawing waits this many seconds, and this many times as long as it last took.
_LEAST_PAUSE, _PAUSE_FACTOR = 2.0, 10
_FIRST_DAY, _LAST_DAY = -719_162, 2_932_896.99  # The years 1 to 9999, which a margin must not leave.
_SECONDS_A_DAY = 86_400
_DATE_FORMATS = ["%Y", "%b", "%b %d", "%H:%M", "%H:%M", "%S.%f"]  # For ticks a year apart, a month, and so on.


class TimelinePoint(NamedTuple):
    """The counts of one answer, and where they lie on the axis."""

    x: float
    values: tuple[int, ...]


class Timeline:
    """A chart of answers over time. It is redrawn on a timer, so following stays fast and a silent stream is shown."""

    def __init__(self, path: str) -> None:
        self._path, self._pause = path, _LEAST_PAUSE
        self._points: list[TimelinePoint] = []
        self._latest: View | None = None
        self._axis = "updates"
        self._timer: threading.Timer | None = None
        self._changing, self._drawing = threading.Lock(), threading.Lock()

    def add(self, view: View) -> None:
        axis, x = _position(view.facts)
        with self._changing:
            if axis != self._axis:  # Only an answer from before the first row has no time.
                self._axis, self._points = axis, []
            self._points.append(TimelinePoint(x, tuple(view.trend().counts.values())))
            if len(self._points) > _MOST_POINTS:
                self._points = _thinned(self._points)
            self._latest = view
            if self._timer is None:
                self._timer = threading.Timer(self._pause, self._draw_on_the_way)
                self._timer.start()

    def finish(self, *, failed: bool) -> None:
        """After a failure it still shows the answers so far, but does not hide that failure behind its own."""
        with self._changing:
            timer = self._timer
        if timer is not None:
            timer.cancel()
            timer.join()
        with contextlib.suppress(*([CutsketchError] if failed else [])):
            self._draw()

    def picture(self) -> Canvas | None:
        with self._changing:
            points, view, axis, self._timer = [*self._points], self._latest, self._axis, None
        if view is None:
            return None
        after = f"\nAfter {plural(view.facts['updates'], 'update')}" if view.facts["time"] is None else ""
        counts, caption = view.trend()
        canvas, panels = charts.panels(title_of(view, view.figure()) + after, list(counts), caption)
        style = {"marker": "o" if len(points) <= _FEW_POINTS else "", "markersize": 4, "clip_on": False}
        for axes, values in zip(panels, zip(*(point.values for point in points), strict=True), strict=True):
            axes.step([point.x for point in points], values, where="post", color=LINE, **style)
            charts.count_axis(axes, "y", values)
        _label(panels[-1], axis, points)
        return canvas

    def _draw_on_the_way(self) -> None:
        with contextlib.suppress(CutsketchError):  # The last drawing reports what is still wrong then.
            self._draw()

    def _draw(self) -> None:
        with self._drawing:
            start = time.monotonic()
            if (canvas := self.picture()) is not None:
                canvas.save(self._path)
            self._pause = max(_LEAST_PAUSE, _PAUSE_FACTOR * (time.monotonic() - start))


def _position(facts: Facts) -> tuple[str, float]:
    """The title of the axis, and the place on it. Dates are days since 1970, as matplotlib counts them."""
    if isinstance(when := facts["time"], str):
        with contextlib.suppress(ValueError):
            moment = datetime.datetime.fromisoformat(when.upper())
            days = moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp() / _SECONDS_A_DAY
            return "time (UTC)" if moment.tzinfo else "time", days
    elif when is not None:
        return "seconds", when
    return "updates", facts["updates"]


def _thinned(points: list[TimelinePoint]) -> list[TimelinePoint]:
    """Of each narrow stretch the last point and the extremes stay, so no outage is lost, however short."""
    start, span, kept = points[0].x, points[-1].x - points[0].x or 1, {0}
    for _, group in itertools.groupby(range(len(points)), lambda i: int(_BUCKETS * (points[i].x - start) / span)):
        stretch = list(group)
        kept.add(stretch[-1])
        for values in zip(*(points[i].values for i in stretch), strict=True):
            kept.update(stretch[values.index(extreme)] for extreme in (min(values), max(values)))
    return [points[i] for i in sorted(kept)]


def _label(axes: Any, title: str, points: list[TimelinePoint]) -> None:
    from matplotlib import dates, ticker

    axes.set_xlabel(title)
    if points[0].x == points[-1].x:
        axes.set_xlim(points[0].x - 1, points[0].x + 1)
    if title.startswith("time"):
        calendar: Any = dates  # It has no annotations.
        axes.set_xlim(*(min(max(limit, _FIRST_DAY), _LAST_DAY) for limit in axes.get_xlim()))
        axes.xaxis.set_major_locator(locator := calendar.AutoDateLocator(datetime.UTC))
        axes.xaxis.set_major_formatter(calendar.ConciseDateFormatter(locator, datetime.UTC, _DATE_FORMATS))
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        charts.write_out(axes.xaxis)
