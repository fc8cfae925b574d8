"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it is related to."""

import re
from collections.abc import Iterator

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.formats.documents import document
from cutsketch.readers.formats.documents.neighbours import Names
from cutsketch.readers.formats.edge_lists.opening import open_edge_list
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.dialect.comments import PLAIN_COMMENT
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text
from cutsketch.updates.repeats import Repeat

_RELATION_HEADER = re.compile(r"(interaction|relation(ship)?|edge)(type)?|type")


def parse_sif(text: Text, options: ReadOptions) -> document.ParsedGraph:
    document.refuse_columns(text.name, options, "SIF")
    graph = document.GraphBuilder(text.name, options)
    names, first, relations = Names(graph), True, set[str]()
    interactions: set[tuple[str, str, str]] = set()  # SIF says that one that is listed again is the same.
    lone_nodes: dict[str, tuple[int, str, bool]] = {}  # Those of three words or more, by the second.
    marked: list[tuple[int, list[str]]] = []  # SIF has no comments, but people write them.

    def add(at: int, node: str, relation: str = "", *others: str) -> None:
        new = [other for other in dict.fromkeys(others) if (node, relation, other) not in interactions]
        interactions.update((node, relation, other) for other in new)
        names.connect(node, new, at)

    for at, fields, tabbed in _split_lines(text, options, graph):
        if first and _is_header(fields, options, graph.place(at)):
            graph.note(f"{text.name}: line {at} is the header")
        elif options.comments and fields[0].startswith(("#", "%")):
            marked.append((at, fields))
            continue
        else:
            _check_width(fields, graph, at)
            add(at, *fields)
            relations.update(fields[1:2])
            if (
                len(fields) == 1
                and not options.delimiter
                and len(words := re.split(r"[ ,;]+", fields[0], maxsplit=2)) > 2
            ):
                lone_nodes.setdefault(words[1], (at, fields[0], tabbed))
        first = False
    for word, (at, name, tabbed) in lone_nodes.items():
        if word in relations or not relations:
            raise _unparted(name, graph.place(at), tabbed=tabbed)
    for at, fields in (each for each in marked if len(each[1]) > 2):
        if fields[1] not in relations and fields[0] not in graph.nodes.numbers:
            raise InputError(
                f"{graph.place(at)}: this could be a comment or an interaction; put a space after the sign of a "
                "comment, or pass --no-comments"
            )
        add(at, *fields)
    return graph.finish(Repeat.UNKNOWN, names.vertices())


def _split_lines(
    text: Text, options: ReadOptions, graph: document.GraphBuilder
) -> Iterator[tuple[int, list[str], bool]]:
    """Each with its number, and whether tabs part it. One tab anywhere makes spaces part of the names."""
    tabbed = None
    for block in document.line_blocks(text):
        if not (lines := [(at, line) for at, line in block if not (options.comments and PLAIN_COMMENT.match(line))]):
            continue
        tab_at = next((at for at, line in lines if "\t" in line and line[0] not in "#%"), None)
        if tabbed is False and tab_at and not options.delimiter:
            raise InputError(f"{graph.place(tab_at)}: this is the first tab; choose with --delimiter tab or space")
        tabbed = tabbed or tab_at is not None
        for at, line in lines:
            if fields := Names.split(line, options.delimiter or ("\t" if tabbed else " ")):
                yield at, fields, tabbed


def _unparted(name: str, where: str, *, tabbed: bool) -> InputError:
    advice = "part the fields of all lines alike"
    if not tabbed:
        advice = f"pass --delimiter {'semicolon' if ';' in name else 'comma'} if that parts every line"
    return InputError(
        f"{where}: {brief_repr(name)} looks like an interaction, but would be the name of one node; {advice}, "
        f"or pass --delimiter {'tab' if tabbed else 'space'} if it is a node"
    )


def _is_header(fields: list[str], options: ReadOptions, where: str) -> bool:
    if options.header is not None or len(fields) < 3 or not _RELATION_HEADER.fullmatch(plain(fields[1])):
        return bool(options.header)
    if not re.match(
        r"source|from|src|participant|(node|gene|protein|interactor)_?[1a]$", fields[0].lower().lstrip("#%")
    ):
        return False
    if len(fields) > 3:
        raise InputError(f"{where}: this is a table with further columns; pass --format tsv --source 1 --target 3")
    return True


def _check_width(fields: list[str], graph: document.GraphBuilder, at: int) -> None:
    if len(fields) == 2:
        raise InputError(
            f"{graph.place(at)}: SIF has a node, a relation and more nodes, but here there is only "
            f"{brief_repr(' '.join(fields))}; for an edge list pass --format edges"
        )


def open_sif(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    if options.format is None and options.chosen_columns:  # Then the user takes it for a table.
        return open_edge_list(text, lines, options)
    return document.Document(text, options, parse_sif)
