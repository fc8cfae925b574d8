"""GraphML and GEXF. Both hold nodes and edges, whose attributes are declared first and may have defaults."""

import abc
import dataclasses
import re
from typing import NamedTuple

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.limits import MAX_LABEL_BYTES
from cutsketch.readers.bytes.files import ByteSource
from cutsketch.readers.formats.documents.document import Document, GraphBuilder, ParsedGraph, refuse_columns
from cutsketch.readers.formats.documents.xml_events import XmlEvents
from cutsketch.readers.inputs import Input, too_few
from cutsketch.readers.options import ReadOptions, checked_encoding
from cutsketch.readers.text.excerpts import Text
from cutsketch.updates.repeats import declared_repeat

_TIMES = frozenset(("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"))
_DRAWN_LABEL = "drawn label"


class _Element(NamedTuple):
    """A node or an edge that is not yet closed."""

    kind: str
    depth: int
    line: int
    tag: dict[str, str]  # The attributes in its tag.
    values: dict[str, str]  # Those that its children give, by name.


class _XmlGraph(abc.ABC):
    """What the handlers of GraphML and of GEXF share."""

    def __init__(self, graph: GraphBuilder) -> None:
        self.graph, self.graphs = graph, 0
        self.elements: list[_Element] = []
        self.names: dict[tuple[str, str], str] = {}  # By the kind of element, and the attribute's id.
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.last_declared: list[tuple[str, str]] = []
        self.directed = False  # Some edges may be.
        self.groups: set[str | None] = set()  # The ids of nodes that hold others.
        self.is_undirected = False  # As GraphML declares it: each of its edges is then one of its own.
        self.announced, self.announced_at = 0, 0  # A count of edges, and its line.

    @abc.abstractmethod
    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None: ...

    def end(self, path: list[str], content: str) -> None:
        if self.elements and self.elements[-1].depth == len(path):
            kind, _, line, tag, values = self.elements.pop()
            if kind == "edge":
                ends = tag.pop("source", None), tag.pop("target", None)
                if self.is_undirected and ends[0] and ends[1] and ends[0] > ends[1]:  # So b-a is no mere mirror of a-b.
                    ends = ends[1], ends[0]
                self.graph.edge(*ends, line, self.defaults[kind] | tag | values)
                return
            named = {key.lower(): value for key, value in (values | tag).items()}
            label = named.get("label") or named.get(_DRAWN_LABEL) or named.get("name")
            self.graph.nodes.declare(tag.get("id"), label, line, group="yfiles.foldertype" in tag)
        elif path[-1] == "default" and path[-2] in ("key", "attribute"):
            for kind, key in self.last_declared:
                self.defaults[kind][self.names[kind, key]] = content.strip()

    def open_element(self, kind: str, depth: int, line: int, tag: dict[str, str]) -> None:
        if kind == "node":
            self.groups.add(self.elements[-1].tag.get("id") if self.elements else tag.get("pid"))
        self.elements.append(_Element(kind, depth, line, tag, {}))

    def count_graph(self, line: int) -> None:
        self.graphs += 1
        if self.graphs > 1:
            raise InputError(f"{self.graph.place(line)}: a second graph starts here; save each in its own file")

    def announce_edges(self, count: str, line: int) -> None:
        if count.isascii() and count.isdecimal() and len(count) <= 18 and int(count) > self.announced:
            self.announced, self.announced_at = int(count), line

    def declare_attribute(self, kinds: str, key: str, name: str | None) -> None:
        self.last_declared = [(kind, key) for kind in self.defaults if kinds in (kind, "all")]
        self.names |= dict.fromkeys(self.last_declared, name or key)

    def give(self, key: str, value: str) -> None:
        element = self.elements[-1]
        element.values[self.names.get((element.kind, key), key)] = value


class _GraphMl(_XmlGraph):
    """The handler of GraphML."""

    def __init__(self, graph: GraphBuilder) -> None:
        super().__init__(graph)
        self.data_key, self.data_depth = "", 0  # What is inside <data> is no part of the graph, whatever its name.

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None:
        name = path[-1]
        if self.data_depth:
            return
        if name == "data":
            self.data_key, self.data_depth = attributes.get("key", ""), len(path)
        elif name in ("node", "edge"):
            self.open_element(name, len(path), line, attributes)
            self.directed = self.directed or attributes.get("directed") in ("true", "1")
        elif name == "key":
            self.declare_attribute(attributes.get("for", "all"), attributes.get("id", ""), attributes.get("attr.name"))
        elif name == "graph":
            self.directed = self.directed or attributes.get("edgedefault") == "directed"
            if len(path) == 2:
                self.count_graph(line)
                self.is_undirected = attributes.get("edgedefault") == "undirected"
                self.announce_edges(attributes.get("parse.edges", ""), line)
        elif name == "hyperedge":
            raise InputError(f"{self.graph.place(line)}: a hyperedge is not read, since an edge has two ends")
        elif name == "locator":
            raise InputError(f"{self.graph.place(line)}: a locator points to another file, which is never fetched")

    def end(self, path: list[str], content: str) -> None:
        if not self.data_depth:
            super().end(path, content)
            return
        of_an_element = self.elements and self.elements[-1].depth == self.data_depth - 1
        if len(path) == self.data_depth:
            self.data_depth = 0
            if of_an_element:
                self.give(self.data_key, content.strip())
        elif of_an_element and content.strip() and path[-1] in ("NodeLabel", "EdgeLabel", "Label.Text"):  # yEd's.
            element = self.elements[-1]
            element.values.setdefault(_DRAWN_LABEL if element.kind == "node" else "label", content)


class _Gexf(_XmlGraph):
    """The handler of GEXF."""

    def __init__(self, graph: GraphBuilder, *, over_all_times: bool) -> None:
        super().__init__(graph)
        self.over_all_times, self.attribute_class = over_all_times, ""

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None:
        name, timed = path[-1], not _TIMES.isdisjoint(attributes)
        if timed and name in ("node", "edge", "spell", "slice") and not self.over_all_times:
            raise InputError(
                f"{self.graph.place(line)}: this GEXF is dynamic, so its nodes or edges come and go; "
                "pass --format gexf to read all that exist at any time as one graph"
            )
        if name in ("node", "edge"):
            self.open_element(name, len(path), line, attributes)
            self.directed = self.directed or attributes.get("type", "").lower() == "directed"
        elif name == "edges":
            self.announce_edges(attributes.get("count", ""), line)
        elif name == "attvalue" and self.elements:
            value = attributes.get("value", "")
            self.give(attributes.get("for") or attributes.get("id", ""), f"{value} for a time" if timed else value)
        elif name == "attributes":
            self.attribute_class = attributes.get("class", "all")
        elif name == "attribute":
            self.declare_attribute(self.attribute_class, attributes.get("id", ""), attributes.get("title"))
        elif name == "graph":
            self.count_graph(line)
            self.directed = attributes.get("defaultedgetype", "").lower() == "directed"


def parse_xml(text: Text, options: ReadOptions) -> ParsedGraph:
    graph, handlers = GraphBuilder(text.name, options), list[_XmlGraph]()

    def handler_for(root: str) -> _XmlGraph:
        if root.lower() == "html":
            raise InputError(f"{text.name} is not read, since it is a web page; download the data file itself")
        if root not in ("graphml", "gexf"):
            raise InputError(
                f"{text.name} is not read, since it is XML with the root {brief_repr(root)}, "
                "and neither GraphML nor GEXF; export one of those, or an edge list"
            )
        refuse_columns(text.name, options, "GraphML or GEXF")
        handlers.append(_Gexf(graph, over_all_times=options.format == "gexf") if root == "gexf" else _GraphMl(graph))
        return handlers[0]

    XmlEvents(text, handler_for, MAX_LABEL_BYTES).read()
    parsed = handlers[0]
    if not parsed.graphs:
        raise InputError(f"{text.name}: there is no <graph> in it")
    if graph.edge_count < parsed.announced:
        raise too_few(graph.place(parsed.announced_at), parsed.announced, graph.edge_count, "edges")
    graph.nodes.mark_groups(parsed.groups)
    repeat = declared_repeat(
        directed=parsed.directed, multigraph=None, edge_ids=parsed.is_undirected or graph.has_edge_ids
    )
    return graph.finish(repeat, weight_one_by_default=isinstance(parsed, _Gexf))


def declared_encoding(head: bytes) -> str | None:
    """A declaration that can be read as ASCII is wrong if it says UTF-16, as some programs write."""
    match = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]{1,40})["']""", head)
    return match[1].decode() if match and not re.match(rb"(?i)utf-?(8|16|32)|(us-)?ascii|unicode", match[1]) else None


def open_xml(source: ByteSource, options: ReadOptions) -> Input:
    encoding = options.encoding or declared_encoding(source.open().look(256))
    try:
        reading = dataclasses.replace(options, encoding=encoding and checked_encoding("--encoding", encoding))
    except InputError:
        raise InputError(f"{source.name} declares the unknown encoding {encoding!r}; see --encoding") from None
    return Document(Text(source, reading), options, parse_xml)
