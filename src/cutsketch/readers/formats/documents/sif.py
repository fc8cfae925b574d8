"""Cytoscape's simple interaction format: a node, a relation, and the nodes that it is related to."""

import re

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.readers.formats.documents.document import GraphBuilder, ParsedGraph, refuse_columns
from cutsketch.readers.formats.documents.neighbours import Names, content_blocks
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text import Text

_RELATION_HEADER = re.compile(r"(interaction|relation(ship)?|edge)(type)?|type")
_MOST_REMEMBERED = 1 << 16


def parse_sif(text: Text, options: ReadOptions) -> ParsedGraph:
    refuse_columns(text.name, options, "SIF")
    graph = GraphBuilder(text.name, options)
    names, first, remembered, repeats = Names(graph), True, set[int](), False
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
                graph.note(f"{text.name}: line {at} was read as a header; pass --no-header if it is an edge")
                fields = []
            first = False
            _check_width(fields, graph, at)
            if fields:
                names.connect(fields[0], fields[2:], at)
            for target in fields[2:] if not repeats and len(remembered) < _MOST_REMEMBERED else ():
                interaction = hash((fields[0], fields[1], target))
                repeats = repeats or interaction in remembered
                remembered.add(interaction)
    if repeats:
        graph.note(f"{text.name}: warning: a repeated interaction counts as a parallel edge; see --repeats once")
    return graph.finish(names.vertices())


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
    if len(fields) == 1 and fields[0].count(" ") + fields[0].count(",") > 1:
        graph.note_once(
            "lone node",
            f"{graph.place(at)}: warning: {brief_repr(fields[0])} was read as the name of one node; see --delimiter",
        )
