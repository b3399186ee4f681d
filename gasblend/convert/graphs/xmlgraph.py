"""What GraphML and GEXF share: typed columns, escaped text and a streaming reader."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

from gasblend.case.files import atomic_path, read_bytes
from gasblend.case.findings import CaseError, Finding, error, note, show
from gasblend.convert.format import Document, Source
from gasblend.convert.graphs.network import Attributes, Graph, may_be_whole
from gasblend.convert.graphs.reading import document_of
from gasblend.convert.scalars import to_boolean, to_number
from gasblend.convert.xmltext import MAX_DEPTH, decode_xml, feed, refuse_depth, safe_parser

Convert = Callable[[str], Any]
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

# XML cannot hold most control characters even as references. They are written _x0007_, as
# in Office files, and so is the underscore of text that would be taken for such an escape.
_CODES = "00[01][0-9A-F]|005F|FFF[EF]"
_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff"
_SPECIAL = re.compile(f'[&<>"\t\n\r{_FORBIDDEN}]|_(?=x(?:{_CODES}))')
_ESCAPED = re.compile(f"_x({_CODES})_")
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
# A carriage return is escaped instead: other programs write it back bare, and it is then lost.
_REFERENCES |= {c: f"&#{ord(c)};" for c in "\t\n"}


class Escaper:
    """Writes values as XML text, and remembers whether XML could not hold one as it is."""

    def __init__(self) -> None:
        self._altered: str | None = None

    def __call__(self, value: Any) -> str:
        if isinstance(value, str):
            return _SPECIAL.sub(self._escape, value)
        if isinstance(value, bool):
            return "true" if value else "false"
        return str(value)

    def _escape(self, match: re.Match[str]) -> str:
        if match[0] in _REFERENCES:
            return _REFERENCES[match[0]]
        self._altered = self._altered or match.string
        return f"_x{ord(match[0]):04X}_"

    def findings(self) -> list[Finding]:
        if self._altered is None:
            return []
        message = (
            f"XML cannot hold text such as {show(self._altered)} as it is. Other programs will "
            "show escapes like _x0007_ in it; gasblend reads it back unchanged."
        )
        return [note("escaped-text", (), message)]


def column_types(rows: Iterable[Attributes]) -> dict[str, str]:
    """The type of each attribute, by the name that both formats give it."""
    types: dict[str, str] = {}
    for row in rows:
        for name, value in row.items():
            known = types.get(name)
            if known is None or (known == "long" and isinstance(value, float)):
                types[name] = _type_of(name, value)
    return types


def _type_of(name: str, value: Any) -> str:
    if isinstance(value, str | bool):
        return "string" if isinstance(value, str) else "boolean"
    return "long" if may_be_whole(name) and isinstance(value, int) else "double"


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(lines)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda m: chr(int(m[1], 16)), text) if "_x" in text else text


def converter(declared: str | None) -> Convert:
    """Values that are not of their declared type stay text: the field decides what is wrong."""
    kind = (declared or "string").strip().lower()
    if kind in ("boolean", "bool"):
        return lambda text: to_boolean(text, text)
    is_number = kind in ("int", "integer", "long", "short", "float", "double", "bigdecimal")
    return _number if is_number else unescape


def _number(text: str) -> Any:
    is_whole = text.removeprefix("-").isdecimal() and len(text) < 4000
    return int(text) if is_whole else to_number(text, text)


class XmlReader:
    """Builds a graph while the file streams by, without a tree of its elements.

    A subclass has methods ``start_TAG(attributes)`` and ``end_TAG()``, by the tag's local
    name in lower case. After ``collect``, ``text`` holds the text of the element at its end.
    """

    root = ""

    def __init__(self) -> None:
        self.graph = Graph()
        self.findings: list[Finding] = []
        self.parser = safe_parser()
        self.depth = 0
        self.graphs = 0
        self._parts: list[str] = []
        self._starts: dict[str, Any] = {}
        self._ends: dict[str, Any] = {}

    def read(self, source: Source) -> Document:
        text, self.findings = decode_xml(read_bytes(source.path), source.options.encoding)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        feed(self.parser, text)
        del text
        if not self.graphs:
            self.refuse("The file has no <graph> element.")
        return document_of(self.graph, source.options, self.findings)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag not in self._starts:
            local = tag.rpartition(":")[2].lower()
            if not self.depth and local != self.root:
                self.refuse(f"The file begins with <{tag[:40]}>, not <{self.root}>.")
            self._starts[tag] = getattr(self, f"start_{local}", None)
            self._ends[tag] = getattr(self, f"end_{local}", None)
        self.depth += 1
        if self.depth > MAX_DEPTH:
            refuse_depth(self.parser)
        if handler := self._starts[tag]:
            handler(attributes)

    def _end(self, tag: str) -> None:
        if handler := self._ends[tag]:
            handler()
        self.depth -= 1

    def collect(self) -> None:
        self._parts.clear()
        self.parser.CharacterDataHandler = self._parts.append

    def collected(self) -> str:
        self.parser.CharacterDataHandler = None
        return "".join(self._parts)

    def required(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if name not in attributes:
            self.refuse(f'This <{tag}> has no {name}. Add {name}="...".')
        return unescape(attributes[name])

    def store(self, owner: Attributes, name: str, value: Any) -> None:
        if name in owner and owner[name] != value:
            message = (
                f"{show(name)} stands twice here, as {show(owner[name])} and {show(value)}. "
                "Keep one."
            )
            self.findings.append(error("duplicate-id", (), message, self.line))
        owner[name] = value

    def count_graph(self) -> None:
        self.graphs += 1
        if self.graphs > 1:
            self.refuse("The file holds more than one graph. Save each in a file of its own.")

    @property
    def line(self) -> str:
        return f"line {self.parser.CurrentLineNumber}"

    def refuse(self, message: str) -> NoReturn:
        raise CaseError([*self.findings, error("invalid-graph", (), message, self.line)])
