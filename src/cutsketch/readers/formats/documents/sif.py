"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it is related to."""

import re

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.readers.formats.documents.document import GraphBuilder, ParsedGraph, refuse_columns
from cutsketch.readers.formats.documents.neighbours import Names, content_blocks
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text import Text
from cutsketch.updates.repeats import Repeat

_RELATION_HEADER = re.compile(r"(interaction|relation(ship)?|edge)(type)?|type")


def parse_sif(text: Text, options: ReadOptions) -> ParsedGraph:
    refuse_columns(text.name, options, "SIF")
    graph = GraphBuilder(text.name, options)
    names, first, relations = Names(graph), True, set[str]()
    lone_nodes: dict[str, tuple[int, str]] = {}  # Those of three words or more, by the second.
    delimiter, tabbed = options.delimiter, None
    for lines in content_blocks(text, options):
        # One tab anywhere makes spaces part of the names.
        tab_at = next((at for at, line in lines if "\t" in line), None)
        if tabbed is False and tab_at and not delimiter:
            raise InputError(f"{graph.place(tab_at)}: this is the first tab; choose with --delimiter tab or space")
        tabbed = tabbed or tab_at is not None
        for at, line in lines:
            fields = names.split(line, delimiter or ("\t" if tabbed else " "))
            if first and _is_header(fields, options, graph.place(at)):
                graph.note(f"{text.name}: line {at} is the header")
                fields = []
            first = False
            _check_width(fields, graph, at)
            if fields:
                names.connect(fields[0], fields[2:], at)
                relations.update(fields[1:2])
            if len(fields) == 1 and not delimiter and len(words := re.split(r"[ ,;]+", fields[0], maxsplit=2)) > 2:
                lone_nodes.setdefault(words[1], (at, fields[0]))
    for word, (at, name) in lone_nodes.items():
        if word in relations or not relations:
            raise _unparted(name, graph.place(at), tabbed=bool(tabbed))
    return graph.finish(Repeat.UNKNOWN, names.vertices())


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
    if not re.match(r"source|from|src|participant|(node|gene|protein|interactor)_?[1a]$", fields[0].lower()):
        return False
    if len(fields) > 3:
        raise InputError(f"{where}: this is a table with further columns; pass --format tsv --source 1 --target 3")
    return True


def _check_width(fields: list[str], graph: GraphBuilder, at: int) -> None:
    if len(fields) == 2:
        raise InputError(
            f"{graph.place(at)}: SIF has a node, a relation and more nodes, but here there is only "
            f"{brief_repr(' '.join(fields))}; for an edge list pass --format edges"
        )
