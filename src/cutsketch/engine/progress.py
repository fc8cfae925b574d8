"""What the engine is doing, for whoever listens."""

import contextvars
from collections.abc import Callable
from typing import TypeAlias

# Told a few words, and the share of that work that is done if it is known.
Listener: TypeAlias = Callable[[str, float | None], None]
listener = contextvars.ContextVar[Listener | None]("listener", default=None)


def tell(doing: str, share: float | None = None) -> None:
    if told := listener.get():
        told(doing, share)
