"""XML however it was saved, with line numbers, and without entities or deep nesting."""

import re
import unicodedata
from itertools import islice
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from gasblend.case.files import decode, detect_encoding
from gasblend.case.findings import CaseError, Finding, error, warning

MAX_DEPTH = 100
_CHUNK = 2**24
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_ENDS_EARLY = "The file ends early; it may have been cut off."
_ADVICE = {
    expat.errors.XML_ERROR_NO_ELEMENTS: _ENDS_EARLY,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN: _ENDS_EARLY,
    expat.errors.XML_ERROR_TAG_MISMATCH: "This tag does not close the one that was opened last.",
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: "Write the character itself, and & as &amp;.",
    expat.errors.XML_ERROR_INVALID_TOKEN: (
        "Put values in straight quotes, and write & as &amp; and < as &lt;."
    ),
}


class _Located(Element):
    line: int


def parse_xml(data: bytes, encoding: str | None = None) -> tuple[Element, list[Finding]]:
    """The root element, and what had to be assumed; or CaseError.

    Tags in a namespace read ``{uri}name``, as in ElementTree.
    """
    text, findings = decode_xml(data, encoding)
    builder = TreeBuilder(element_factory=_Located)
    parser = safe_parser(namespaces=True)
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            refuse_depth(parser)
        element = builder.start(_braced(tag), {_braced(k): v for k, v in attributes.items()})
        vars(element)["line"] = parser.CurrentLineNumber

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_braced(tag))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    feed(parser, text)
    return builder.close(), findings


def line_of(element: Element) -> int | None:
    """The line on which an element of ``parse_xml`` starts."""
    return getattr(element, "line", None)


def decode_xml(data: bytes, encoding: str | None = None) -> tuple[str, list[Finding]]:
    """The text, by its byte-order mark, else ``encoding``, else its declaration."""
    match = _DECLARED_ENCODING.match(data[:300])
    declared = match[1].decode() if match else "utf-8"
    # A declaration of UTF-16 that can be read as ASCII is wrong, as editors leave it behind.
    if encoding or detect_encoding(data) != "utf-8" or declared.lower().startswith(("utf", "ucs")):
        return decode(data, encoding)
    try:
        text = data.decode()
    except UnicodeError:
        is_latin = declared.lower() in ("iso-8859-1", "latin1", "latin-1")
        if is_latin and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
            declared = "cp1252"  # What Windows means by it.
        return decode(data, None if "ascii" in declared.lower() else declared)
    if text.isascii():
        return text, []
    message = (
        f"The file declares {declared} but its bytes are UTF-8, so it was read as UTF-8. "
        "Correct the declaration, or give --encoding."
    )
    return text, [warning("encoding", (), message, "line 1")]


def safe_parser(*, namespaces: bool = False) -> expat.XMLParserType:
    """A streaming parser that expands no entity and fetches nothing.

    Its handlers must call ``refuse_depth`` past MAX_DEPTH.
    """
    parser = expat.ParserCreate(namespace_separator="}" if namespaces else None)
    parser.buffer_text = True

    def refuse(name: str, *details: object) -> NoReturn:
        message = (
            f"The file relies on a DTD, for {name[:40]!r}. The limit on entities and attribute "
            "defaults is 0, as they can unpack to gigabytes or read other files. "
            "Remove the DOCTYPE and write the values out."
        )
        raise CaseError(error("xml-entities", (), message, f"line {parser.CurrentLineNumber}"))

    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    return parser


def refuse_depth(parser: expat.XMLParserType) -> NoReturn:
    message = f"The elements are nested past the limit of {MAX_DEPTH} levels."
    raise CaseError(error("too-deep", (), message, f"line {parser.CurrentLineNumber}"))


def feed(parser: expat.XMLParserType, text: str) -> None:
    """Run ``parser`` over the whole of ``text``; a syntax error raises CaseError."""
    if not text or text.isspace():
        raise CaseError(error("syntax", (), "The file is empty."))
    # The declaration has been used, and expat would refuse a blank line above it.
    begin = match.end() if (match := _DECLARATION.match(text)) else 0
    try:
        parser.Parse(re.sub(r"[^\r\n]", " ", text[:begin]), False)
        for offset in range(begin, len(text), _CHUNK):
            parser.Parse(text[offset : offset + _CHUNK], False)
        parser.Parse("", True)
    except expat.ExpatError as problem:
        reason = expat.errors.messages[problem.code]
        advice = _odd_character(text, problem) or _ADVICE.get(reason, "")
        message = f"This is not valid XML: {reason}. {advice}".rstrip()
        place = f"line {problem.lineno}, column {problem.offset + 1}"
        raise CaseError(error("syntax", (), message, place)) from None
    except UnicodeError:
        message = "The file holds a broken Unicode character. Save it as UTF-8."
        raise CaseError(error("encoding", (), message)) from None


def _odd_character(text: str, problem: expat.ExpatError) -> str:
    """Advice on a character at the fault that cannot be seen, such as a no-break space."""
    breaks = islice(re.finditer(r"\r\n?|\n", text), max(problem.lineno - 2, 0), None)
    start = match.end() if problem.lineno > 1 and (match := next(breaks, None)) else 0
    character = text[start + problem.offset : start + problem.offset + 1]
    if character.isprintable() or character in "\t\r\n":
        return ""
    name = unicodedata.name(character, "control character").lower()
    return f"Remove the invisible {name} (U+{ord(character):04X}) here, or type a plain space."


def _braced(name: str) -> str:
    return "{" + name if "}" in name else name
