"""GML: keys with values, where a value may be a list of more in brackets."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.limits import MAX_MARKUP_DEPTH
from cutsketch.readers.bytes.files import ByteSource
from cutsketch.readers.formats.documents.document import Document, GraphBuilder, ParsedGraph, refuse_columns
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text
from cutsketch.updates.repeats import declared_repeat

# GML has no escapes, but some programs write \". At the end of a value it is a backslash, as in "C:\".
_STRING = r'"(?:[^"\\]++|\\"(?![ \t\r]*+[\n\]])|\\)*+"'
_WORD = r'[^\s\[\]"]++'
_TOKEN = re.compile(rf"[\n\[\]]|{_STRING}|#.*|{_WORD}|\"", re.ASCII)
_WHOLE_TOKENS = re.compile(rf"(?:[\s\[\]]++|{_STRING}(?=[\s\S])|#.*+\n|(?!#){_WORD}(?=[\s\S]))*+".encode())
_IDS = ("id", "source", "target")
_ENTITY = re.compile(r"&#?\w{1,32};")


class _OpenList(NamedTuple):
    """A list in brackets that is not yet closed."""

    key: str
    line: int
    values: dict[str, str]


def parse_gml(text: Text, options: ReadOptions) -> ParsedGraph:
    refuse_columns(text.name, options, "GML")
    graph, graphs = GraphBuilder(text.name, options), 0
    lists: list[_OpenList] = []
    declared: dict[str, bool] = {}
    for line, written, value in _pairs(text):
        key = written.lower()
        if value == "[":
            graphs += key == "graph" and not lists
            lists.append(_OpenList(key, line, {}))
            _check_opening(lists, graphs, graph.place(line))
        elif value == "]":
            if not lists:
                raise InputError(f"{graph.place(line)}: this ] closes nothing in the GML")
            _close(lists.pop(), lists, graph)
        elif len(lists) > 1:
            if (
                len(lists) == 2
                and key in _IDS
                and any(each.lower() == key and (each == key) == (written == key) for each in lists[-1].values)
            ):
                raise InputError(f"{graph.place(line)}: the {lists[-1].key} has a second {key}")
            lists[-1].values[written] = _unquoted(value.removeprefix("+") if key in _IDS else value)
        elif lists and lists[0].key == "graph" and key in ("directed", "multigraph"):
            declared[key] = _unquoted(value).lower() in ("1", "true")
    if lists:
        raise InputError(f"{text.name}: the GML is truncated: the [ on line {lists[-1].line} is never closed")
    if not graphs:
        raise InputError(f"{text.name}: there is no `graph [` in it, so it is not GML; see --format")
    directed, multigraph = declared.get("directed", False), declared.get("multigraph")
    return graph.finish(declared_repeat(directed=directed, multigraph=multigraph, edge_ids=graph.has_edge_ids))


def _check_opening(lists: list[_OpenList], graphs: int, where: str) -> None:
    if graphs > 1:
        raise InputError(f"{where}: a second graph starts here; save each in its own GML file")
    if len(lists) > MAX_MARKUP_DEPTH:
        raise InputError(f"{where}: GML is nested deeper than the limit of {MAX_MARKUP_DEPTH} levels")
    in_the_graph = len(lists) == 2 and lists[0].key == "graph"
    # Deeper down, a list of that name may be an attribute. Where a bracket is amiss, it is not.
    astray = len(lists) == 1 or lists[-2].key in ("graph", "node", "edge")
    if lists[-1].key in ("node", "edge") and astray and not in_the_graph:
        raise InputError(f"{where}: this {lists[-1].key} is not directly in the GML's graph; check the brackets")


def _close(closed: _OpenList, outer: list[_OpenList], graph: GraphBuilder) -> None:
    # Some programs write every key with a capital. Beside `source`, though, `Source` is only an attribute.
    values = {key if key.lower() in closed.values else key.lower(): value for key, value in closed.values.items()}
    if len(outer) == 2 and closed.key == "labelgraphics" and "text" in values:  # yEd's.
        outer[-1].values.setdefault("label", values["text"])
    elif len(outer) == 1 and outer[0].key == "graph" and closed.key == "node":
        label = values.get("label") or values.get("name")
        graph.nodes.declare(values.get("id"), label, closed.line, group=values.get("isgroup") == "1")
    elif len(outer) == 1 and outer[0].key == "graph" and closed.key == "edge":
        graph.edge(values.pop("source", None), values.pop("target", None), closed.line, values)


def _pairs(text: Text) -> Iterator[tuple[int, str, str]]:
    """Each key, with its line and its value or [. A ] has no key."""
    key = None
    for excerpt in text.excerpts(text.skip_rows + 1, _whole_tokens, None):
        line = excerpt.first_line
        for token in _TOKEN.findall(text.decode(excerpt)):
            if token == "\n":
                line += 1
            elif key is not None and token not in ']"':  # After a key, #FF0000 is a colour and no comment.
                yield line, key, token
                key, line = None, line + token.count("\n")
            elif key is None and token == "]":
                yield line, "", token
            elif key is None and token[0] not in '["':
                key = None if token[0] == "#" else token
            else:
                expected = "a key" if key is None else f"a value for {brief_repr(key)}"
                raise InputError(f"{text.name}, line {line}: GML has {expected} here, not {brief_repr(token)}")
    if key is not None:
        raise InputError(f"{text.name}: the GML is truncated after {brief_repr(key)}; see also --format")


def _whole_tokens(data: bytes) -> int:
    match = _WHOLE_TOKENS.match(data)
    return match.end() if match else 0


def _unquoted(value: str) -> str:
    if value[0] != '"':
        return value
    value = value[1:-1].replace('\\"', '"')
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value) if "&" in value else value


def open_gml(source: ByteSource, options: ReadOptions) -> Input:
    return Document(Text(source, options), options, parse_gml)
