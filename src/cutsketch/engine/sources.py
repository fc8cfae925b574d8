"""What a user passes as a source, as the list that a stream is opened from."""

from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.remote.logins import check_one_origin
from cutsketch.base.remote.urls import RedactedPath, shown_path
from cutsketch.engine.answers.subgraph import Subgraph, as_updates
from cutsketch.readers.bytes.files import is_path, path_name
from cutsketch.readers.containers.choice import shown
from cutsketch.readers.containers.paths import Listing, resolved
from cutsketch.readers.inputs import BatchInput, Input
from cutsketch.storage.sketch_file import is_saved_sketch


class Sources(NamedTuple):
    """What a user has given to read."""

    saved: list[Any]  # The paths of saved sketches, which messages may show.
    streamed: list[Any]


def listed(source: Any) -> list[Any]:
    """A list of paths is several sources; anything else is one."""
    if isinstance(source, list | tuple) and source and all(is_path(item) or isinstance(item, Input) for item in source):
        check_one_origin(source)
        return list(source)
    return [BatchInput("the subgraph", *as_updates(source)) if isinstance(source, Subgraph) else source]


def sorted_out(source: Any) -> Sources:
    sources = Sources([], [])
    for each in resolved(listed(source)):
        if not isinstance(each, Listing):
            if is_saved_sketch(each):
                sources.saved.append(RedactedPath(path_name(each)))
            else:
                sources.streamed.append(each)
            continue
        saved = dict.fromkeys(filter(is_saved_sketch, each.paths))
        others = [path for path in each.paths if path not in saved]
        if saved and others and each.is_folder:  # They may well be sketches of those very files.
            names = shown(list(map(shown_path, others)))
            raise InputError(f"{each.name} holds both saved sketches and other files ({names}); choose with a wildcard")
        sources.saved.extend(map(RedactedPath, saved))
        sources.streamed.extend(others if saved else [each])
    return sources
