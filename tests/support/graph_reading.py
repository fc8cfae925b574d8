"""Small graphs in several formats, and what a reader makes of them."""

import json
import struct

import cutsketch as cs

from support.oracles import final_counts


def graph_of(source, **arguments):
    """The vertices and the counts that a source gives. With so large a k, the certificate is the whole graph."""
    whole = cs.edge_connectivity(source, 1 << 16, repeats="count", **arguments).certificate
    return set(whole.vertices), final_counts(whole.edges)


def expected(pairs, lone=()):
    return {x for pair in pairs for x in pair} | set(lone), final_counts((u, v, 1) for u, v in pairs)


NAMES = [("Zoë", "NAN"), ("NAN", "NULL"), ("NULL", "007"), ("007", 7), (7, "p#1")]
CSV = "source,target\nZoë,NAN\nNAN,NULL\nNULL,007\n007,7\n7,p#1\n"
BODY = CSV.partition("\n")[2]
SPACED = BODY.replace(",", " ")
JSONL = "".join(json.dumps({"source": u, "target": v}, ensure_ascii=False) + "\n" for u, v in NAMES)


def binary(vertices, records, announced=None):
    header = struct.pack("<IQ", vertices, len(records) if announced is None else announced)
    return header + b"".join(struct.pack("<BII", *record) for record in records)
