"""The entry point: errors become exit codes, and Ctrl-C stops at once."""

import atexit
import contextlib
import gc
import os
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Sequence
from typing import Annotated

from typer import Exit, Option, Typer

import cutsketch
from cutsketch.base.atomic import discard_unfinished
from cutsketch.base.errors import CutsketchError, Undecided
from cutsketch.base.options import options_of
from cutsketch.cli.declaring import one_value_a_flag
from cutsketch.cli.files import COMMANDS
from cutsketch.cli.questions import command_for
from cutsketch.cli.redact_urls import hiding_secrets
from cutsketch.cli.run import SaidNo, tell
from cutsketch.engine.arguments import SHARED
from cutsketch.questions import all_questions

NO, BAD_INPUT, UNDECIDED, BUG = 1, 2, 3, 70


def app_for(arguments: Sequence[str] = ()) -> Typer:
    """With only the command that the arguments name, if they name one. Building the others would take time."""
    app = Typer(
        name="cutsketch",
        callback=_about,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # Plain help starts several times faster.
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    names = [*dict.fromkeys(question.command for question in all_questions()), *COMMANDS]
    groups: dict[str, Typer] = {"": app}
    for name in [name for name in names if name.split()[:1] == list(arguments[:1])] or names:
        group, _, word = name.rpartition(" ")
        questions = [question for question in all_questions() if question.command == name]
        if group not in groups:
            groups[group] = Typer(help=questions[0].group_help, no_args_is_help=True)
            app.add_typer(groups[group], name=group)
        if list(arguments) in (["--help"], ["-h"], ["--version"]):  # These need no command's flags.
            groups[group].command(word, help=(questions[0] if questions else COMMANDS[name]).__doc__)(lambda: None)
        else:
            groups[group].command(word)(command_for(questions) if questions else COMMANDS[name])
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cutsketch {cutsketch.__version__}")
        raise Exit


def _about(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find where a huge, changing graph would break, from a stream of edge insertions and deletions.

    Exit codes: 0 answered; 1 no under --check, or a false result; 2 bad usage or input; 3 undecided.
    """


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit code."""
    with hiding_secrets(arguments):
        return _exit_code(arguments)


def _exit_code(arguments: list[str]) -> int:
    try:
        own = (option for question in all_questions() for option in options_of(question).values())
        app_for(arguments)(one_value_a_flag(arguments, [*own, *SHARED.values()]), prog_name="cutsketch")
    except SaidNo:
        return NO
    except SystemExit as stop:  # Typer has its own uses for 1.
        return BAD_INPUT if stop.code == NO else int(stop.code or 0)
    except CutsketchError as error:
        tell(str(error) if isinstance(error, Undecided) else f"error: {error}")
        return UNDECIDED if isinstance(error, Undecided) else BAD_INPUT
    except MemoryError:
        tell("error: the machine ran out of memory; `cutsketch plan` predicts the size, and --memory caps it")
        return BAD_INPUT
    except OSError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except Exception:
        traceback.print_exc()
        tell("error: this is a bug in cutsketch, and no answer; please report it with the lines above")
        return BUG
    return 0


def main() -> None:
    codes: list[int] = []
    atexit.register(_skip_teardown, codes)  # The first handler to be registered is the last to run.
    try:
        _stop_at_once_on_signals()
        _prepare_process()
        codes.append(run(sys.argv[1:]))
    except Exception:  # Such as a standard error that cannot take the message. Python's own code would say no.
        codes.append(BAD_INPUT)
        traceback.print_exc()
    sys.exit(codes[0])


def _skip_teardown(codes: list[int]) -> None:
    """Once a command has ended, freeing all that Numba built would only keep the user waiting."""
    # Output that cannot be written is left for the interpreter to report.
    with contextlib.suppress(OSError):
        for code in codes:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(code)


def _prepare_process() -> None:
    """Choices that only the owner of a process may make."""
    # Importing Numba makes a million objects that all stay alive.
    gc.set_threshold(200_000, 50, 100)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Under `| head`, stop as other tools do, and not with the code for "no". A server that hangs up must not have
    # that effect.
    if hasattr(signal, "SIGPIPE") and not any("://" in each or each.startswith("--scheduler") for each in sys.argv):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")


def _stop_at_once_on_signals() -> None:
    """Python runs handlers on the main thread, which may be inside a kernel. A thread of its own is free."""
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach())
    known = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    stopping = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]  # As nohup leaves it.
    for number in stopping:
        signal.signal(number, lambda *_: None)

    def wait() -> None:
        while (number := ours.recv(1)[0]) not in stopping:
            pass
        discard_unfinished()
        if processes := sys.modules.get("multiprocessing"):
            for worker in processes.active_children():
                worker.kill()
        os._exit(128 + number)

    threading.Thread(target=wait, daemon=True).start()
