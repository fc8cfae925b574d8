"""The progress bar, on standard error."""

import threading
from typing import Any

# Work that ends sooner than this shows no bar, and does not pay for importing one.
_QUIET_SECONDS = 0.5


class ProgressBar:
    """A progress bar. A timer brings it up, since the work may by then be inside a long kernel."""

    def __init__(self) -> None:
        self._lock, self._due, self._hidden = threading.Lock(), False, False
        self._latest: tuple[str, float | None] | None = None
        self._bar: Any = None
        self._timer = threading.Timer(_QUIET_SECONDS, self._fall_due)
        self._timer.start()

    def update(self, doing: str, share: float | None) -> None:
        with self._lock:
            self._latest = doing, share
            self._draw()

    def hide(self) -> None:
        """For good."""
        self._timer.cancel()
        with self._lock:
            self._hidden = True
            if self._bar is not None:
                self._bar.stop()
                self._bar = None

    def _fall_due(self) -> None:
        with self._lock:
            self._due = True
            self._draw()

    def _draw(self) -> None:
        if self._hidden or not self._due or self._latest is None:
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

            columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            # Rich cannot turn a bar with a share into one without, so there is one of each.
            for total in (1.001, None):
                self._bar.add_task("", total=total, visible=False)
            self._bar.start()
            self._bar.console.show_cursor()  # Ctrl-C leaves no time to bring it back.
        doing, share = self._latest
        for task, visible in zip(self._bar.task_ids, (share is not None, share is None), strict=True):
            self._bar.update(task, description=doing, completed=share or 0, visible=visible)
