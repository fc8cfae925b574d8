"""One graph as other programs write it, and what cutsketch makes of a file."""

import io
import zipfile

import openpyxl

import cutsketch as cs

from support.oracles import final_counts

_FIXED_TIME = (2020, 1, 1, 0, 0, 0)


def graph_of(source, **arguments):
    """The vertices and the counts that a source gives. With so large a k, the certificate is the whole graph."""
    whole = cs.edge_connectivity(source, 1 << 16, repeats="count", **arguments).certificate
    return set(whole.vertices), final_counts(whole.edges)


def expected(edges, lone=()):
    """An edge is a pair, or a pair and its weight."""
    return {x for edge in edges for x in edge[:2]} | set(lone), final_counts((*edge, 1)[:3] for edge in edges)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parts_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(parts):
    """The same bytes at any time."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name, _FIXED_TIME), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()
