"""Work that Ctrl-C must not cut in half."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

# A program's handlers of these commonly raise.
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM") if hasattr(signal, name)]


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that arrives meanwhile has its handler run at the end. Handlers only ever run on the main thread."""
    is_the_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in _SIGNALS if is_the_main_thread}
    ours = {number: handler for number, handler in handlers.items() if callable(handler)}
    arrived: dict[int, Any] = {}
    try:
        for number in ours:
            signal.signal(number, arrived.__setitem__)
        yield
    finally:
        for number, handler in ours.items():
            signal.signal(number, handler)
        for number, frame in arrived.items():
            ours[number](number, frame)
