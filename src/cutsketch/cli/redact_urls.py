"""Keeps a URL's secrets out of messages that quote an argument without knowing that it is one, such as Typer's."""

import contextlib
import re
import sys
from typing import Any, TextIO

from cutsketch.base.remote.urls import shown_path


def hiding_secrets(arguments: list[str]) -> contextlib.AbstractContextManager[object]:
    values = (re.sub(r"^(--[\w-]+=|-\w)", "", argument) for argument in arguments)
    urls = sorted((value for value in values if shown_path(value) != value), key=len, reverse=True)
    if not urls or sys.stderr is None:
        return contextlib.nullcontext()
    stream: Any = _RedactingStream(sys.stderr, urls)
    return contextlib.redirect_stderr(stream)


class _RedactingStream:
    """A stream that hides the secrets of some URLs in all that is written to it."""

    def __init__(self, stream: TextIO, urls: list[str]) -> None:
        self._stream, self._urls = stream, urls

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        for url in self._urls:
            text = text.replace(url, shown_path(url))
        return self._stream.write(text)
