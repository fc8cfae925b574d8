"""XML through expat, which fetches nothing by itself, and bounds what entities expand to."""

import re
from collections.abc import Callable
from typing import Any, Protocol
from xml.parsers import expat

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.limits import MAX_EXPANSION, MAX_LINE_BYTES, MAX_MARKUP_DEPTH
from cutsketch.readers.text.excerpts import Text

_REFERENCE = re.compile(r"&([^\s#&;<]+);")
_CUT_REFERENCE = re.compile(rb"&[^\s&;<]{0,200}\Z")


class ElementHandler(Protocol):
    """What hears of XML elements. A path is the names of the open ones, without their prefixes."""

    def start(self, path: list[str], attributes: dict[str, str], line: int) -> None: ...

    def end(self, path: list[str], content: str) -> None: ...


class XmlEvents:
    """A parser that tells a handler of each element."""

    def __init__(self, text: Text, handler_for: Callable[[str], ElementHandler], most_content: int) -> None:
        """`handler_for` gets the name of the root. Of an element's text, about `most_content` is kept."""
        self._text, self._handler_for, self._most_content = text, handler_for, most_content
        self._handler: ElementHandler | None = None
        self._path: list[str] = []
        self._contents: list[str] = []
        self._entities = {"amp", "lt", "gt", "quot", "apos"}
        self._has_dtd, self._lines_before = False, 0
        self._parser = expat.ParserCreate("utf-8")  # As `Text` gives it, whatever the file declares.
        handlers = {
            "buffer_text": True,
            "StartElementHandler": self._start,
            "EndElementHandler": self._end,
            "CharacterDataHandler": self._characters,
            "StartDoctypeDeclHandler": self._doctype,
            "EntityDeclHandler": self._entity,
            "AttlistDeclHandler": self._attribute_default,
        }
        for name, handler in handlers.items():
            setattr(self._parser, name, handler)

    def read(self) -> None:
        fed = 0
        try:
            for excerpt in self._text.excerpts(self._text.skip_rows + 1, _whole_characters, None):
                content = self._text.decode(excerpt)
                if not fed:  # expat allows no blank before the declaration.
                    filled = content.lstrip()
                    self._lines_before = excerpt.first_line - 1 + content.count("\n", 0, len(content) - len(filled))
                    content = filled
                self._parser.Parse(data := content.encode(), False)
                fed += len(data)
                if fed - self._parser.CurrentByteIndex > MAX_LINE_BYTES:
                    raise self._error(f"a tag or comment is longer than the limit of {MAX_LINE_BYTES} bytes")
                if self._has_dtd:  # If some of it is external, expat drops an unknown entity without a word.
                    self._check_references(content)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            kind = {"graphml": "GraphML", "gexf": "GEXF"}.get(self._path[0], "XML") if self._path else "XML"
            raise self._error(f"the {kind} is truncated or damaged ({expat.ErrorString(error.code)})") from None

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._text.name}, line {self._lines_before + self._parser.CurrentLineNumber}: {cause}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(tag.rpartition(":")[2])
        self._contents.append("")
        if len(self._path) > MAX_MARKUP_DEPTH:
            raise self._error(f"XML is nested deeper than the limit of {MAX_MARKUP_DEPTH} levels")
        self._handler = self._handler or self._handler_for(self._path[0])
        self._handler.start(self._path, attributes, self._lines_before + self._parser.CurrentLineNumber)

    def _end(self, tag: str) -> None:
        assert self._handler is not None
        self._handler.end(self._path, self._contents.pop())
        self._path.pop()

    def _characters(self, content: str) -> None:
        if len(self._contents[-1]) <= self._most_content and (self._contents[-1] or not content.isspace()):
            self._contents[-1] += content

    def _doctype(self, *_: Any) -> None:
        self._has_dtd = True

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        if value is None or is_parameter:
            raise self._error(f"the entity {brief_repr(name)} is external or part of a DTD, and those are never read")
        self._entities.add(name)

    def _attribute_default(self, element: str, name: str, kind: str, default: str | None, required: bool) -> None:
        if len(default or "") > MAX_EXPANSION:
            raise self._error(f"the default of {brief_repr(name)} expands past the limit of {MAX_EXPANSION} characters")

    def _check_references(self, content: str) -> None:
        for name in set(_REFERENCE.findall(content)) - self._entities:
            raise InputError(
                f"{self._text.name}: the entity {brief_repr(name)} is not defined, and an external DTD is never read"
            )


def _whole_characters(data: bytes) -> int:
    """Up to a place that is inside neither a character nor a reference to an entity."""
    end = len(data.rstrip(bytes(range(0x80, 0x100))))
    cut = _CUT_REFERENCE.search(data, max(end - 201, 0), end)
    return cut.start() if cut else end
