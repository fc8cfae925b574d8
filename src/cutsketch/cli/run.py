"""What happens around every command: its flags become arguments, and its answer becomes output."""

import contextlib
import functools
import json
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

from cutsketch.base.atomic import is_same_file
from cutsketch.base.errors import InputError
from cutsketch.base.memory.overhead import Overhead, capping_the_process
from cutsketch.base.remote.logins import check_one_origin
from cutsketch.base.remote.urls import is_url, path_or_url, shown_path
from cutsketch.base.terminal import printable
from cutsketch.cli.progress_bar import ProgressBar

if TYPE_CHECKING:
    from cutsketch.output.plot.timeline import Timeline
    from cutsketch.storage.overwriting import OutputKind


class SaidNo(BaseException):
    """The signal for exit code 1, and the only way to it."""


def tell(message: str) -> None:
    if sys.stderr:  # If it is closed, `print` would use standard output.
        print(f"cutsketch: {printable(message)}", file=sys.stderr, flush=True)


class Run(contextlib.ExitStack):
    """One run of a command. `arguments` are its flags for the library, and `paths` all that it reads or writes."""

    def __init__(self, flags: dict[str, Any], paths: Sequence[str | None] = (), *, table: bool = False) -> None:
        super().__init__()
        self._writes_a_table = table
        self.as_json, self.check = flags.pop("as_json", False), flags.pop("check", False)
        self.plot, self.every = flags.pop("plot", None), flags.pop("every", None)
        self.on_change, self.force = flags.pop("on_change", False), flags.pop("force", False)
        self.follows = self.on_change or self.every is not None
        self._scheduler, self.no_guard = flags.pop("client", None), flags.pop("no_guard", False)
        self.arguments = {name: value for name, value in flags.items() if value is not None}
        vertices = given if isinstance(given := flags.get("vertices"), str) else ""  # A file of labels.
        self._told: set[str] = set()
        self._bar: ProgressBar | None = None
        self._timeline: Timeline | None = None
        self._vertices, self._fills_stdout = vertices, False
        check_one_origin([*paths, vertices, self.plot])

    def __enter__(self) -> Self:
        # What was entered is left again if a later step fails.
        with contextlib.ExitStack() as stack:
            self._prepare(stack)
            self.push(stack.pop_all())
        return self

    def check_outputs(self, inputs: list[str], *outputs: tuple[str, "OutputKind"]) -> None:
        """Before the work. The picture is one of them too."""
        if self.plot:
            from cutsketch.output.plot.canvas import PICTURE

            outputs = (*outputs, (self.plot, PICTURE))
        if not outputs:
            return
        from cutsketch.storage.overwriting import identity_of

        written = [(path_or_url(path), kind) for path, kind in outputs]
        if len({identity_of(path) for path, _ in written}) < len(written):
            raise InputError(f"cannot write both the table and the picture to {shown_path(self.plot)}")
        for path, kind in written:
            _check_writable(path, kind, [path_or_url(x) for x in (*inputs, self._vertices) if x], force=self.force)
        # In a file that an output fills, the answer would be damage.
        self._fills_stdout = any(os.path.isfile(path) and is_same_file(path, 1) for path, _ in written)

    def refuse_empty_input(self, answer: Any) -> None:
        """A failed export must pass no gate, and nor must a choice of rows that leaves none."""
        from cutsketch.engine.answers.answer import has_edges, is_all_clear

        if not self.check or has_edges(answer):
            return
        has_no_rows = not answer.updates and not self.arguments.keys().isdisjoint({"vertices", "since", "until"})
        if is_all_clear(answer) or has_no_rows or not answer.vertices or "window" in self.arguments:
            raise InputError("the input, or the rows that were chosen, give no edge, so there is nothing to --check")

    def refuse_long_json(self, answer: Any) -> None:
        """Before anything is written, since a table may replace the one that `--previous` was compared with."""
        if self.as_json:
            from cutsketch.engine.answers.answer import facts_of
            from cutsketch.output.plain import require_room_for_plain

            require_room_for_plain(facts_of(answer))

    def show(self, answer: Any) -> None:
        self.refuse_long_json(answer)
        self.take_note_of(answer)
        self.say(json.dumps(answer.to_dict()) if self.as_json else getattr(answer, "change", None) or str(answer))

    def take_note_of(self, answer: Any) -> None:
        """Tell its notices, and draw it."""
        self.hide_progress()
        for notice in getattr(answer, "notices", ()):
            self.notice(notice)
        if self._timeline is not None:
            from cutsketch.engine.answers.answer import view_of

            self._timeline.add(view_of(answer))
        elif self.plot:
            from cutsketch.api.pictures import draw

            draw(answer, self.plot, force=self.force)

    def say(self, answer: str) -> None:
        if sys.stdout is None:
            raise InputError("standard output is closed, so the answer would be lost")
        if stream := sys.stderr if self._fills_stdout else sys.stdout:
            print(answer, file=stream, flush=True)

    def notice(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            tell(notice)

    def conclude(self, holds: bool) -> None:
        if self.check and not holds:
            raise SaidNo

    def _prepare(self, stack: contextlib.ExitStack) -> None:
        from cutsketch.base.memory.resources import Resources
        from cutsketch.engine.progress import listener

        limits = Resources(self.arguments.get("threads"), self.arguments.get("memory"))
        overhead = Overhead(limits.threads, writes_a_table=self._writes_a_table)
        stack.enter_context(capping_the_process(overhead))
        stack.enter_context(_watching_compilation(overhead, limits.cap))
        if self.plot:
            from cutsketch.output.plot.canvas import check_plot_path

            check_plot_path(self.plot)
        if self.plot and self.follows:
            from cutsketch.output.plot.timeline import Timeline

            timeline = self._timeline = Timeline(self.plot)
            stack.push(lambda error, *_: timeline.finish(failed=error not in (None, SaidNo)))
        if self._scheduler:
            from cutsketch.engine.executors.cluster.connection import connect

            if self.follows:
                flag = "--on-change" if self.on_change else "--every"
                raise InputError(f"{flag} follows a stream in order, so it cannot run with --scheduler")
            self.arguments["client"] = stack.enter_context(connect(self._scheduler, self.arguments.get("threads")))
        if sys.stderr and sys.stderr.isatty() and not self.follows:
            self._bar = ProgressBar()
            stack.callback(listener.reset, listener.set(self._bar.update))
            stack.callback(self.hide_progress)

    def hide_progress(self) -> None:
        if self._bar is not None:
            self._bar.hide()


def _check_writable(path: str, kind: "OutputKind", inputs: list[str], *, force: bool) -> None:
    """Fail before the work, not after it."""
    from cutsketch.storage.overwriting import check_output

    if path == "-":
        raise InputError("standard output carries the answer, so name a file to write")
    if is_url(path):
        from cutsketch.base.remote.protocols import stat_of

        if shown_path(path).endswith("/") or ((stat := stat_of(path)) and stat.is_folder):
            raise InputError(f"cannot write {shown_path(path)}: it is a folder")
    elif os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    elif not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise InputError(f"cannot write {path}: its folder does not exist")
    elif not os.path.isfile(path):
        return
    # A URL and a local path are never the same file, and listing a URL takes time.
    check_output(path, kind, files_of([each for each in inputs if is_url(each) == is_url(path)]), force=force)


def files_of(inputs: list[str]) -> list[str]:
    """With those in folders and behind wildcards."""
    from cutsketch.readers.containers.paths import files_behind, resolved

    return [path for source in resolved(inputs) for path in files_behind(source)]


def _watching_compilation(overhead: Overhead, cap: int) -> contextlib.AbstractContextManager[None]:
    from cutsketch.base.jit import before_compiling
    from cutsketch.base.memory.resources import OverTheCap

    @functools.cache
    def announce() -> None:
        if (needed := overhead.start_compiling()) > cap:
            raise OverTheCap(needed, cap, ": a first run also compiles, and later ones need less")
        tell("compiling kernels for this machine; later runs reuse them")

    return before_compiling(announce)
