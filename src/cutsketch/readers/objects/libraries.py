"""Other libraries' objects: whose they are, without importing anything, and their errors as ours."""

import contextlib
from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import CutsketchError, InputError


def libraries_of(source: Any) -> set[str]:
    """The packages that its class and that class's bases come from."""
    return {str(kind.__module__).partition(".")[0] for kind in type(source).__mro__}


@contextlib.contextmanager
def blaming(source: Any) -> Iterator[None]:
    """Round a library's own reading. Each has its own errors for a missing file, a bad row or a closed connection."""
    try:
        yield
    except (CutsketchError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"cannot read the {type(source).__name__} ({type(error).__name__}: {error})") from error
