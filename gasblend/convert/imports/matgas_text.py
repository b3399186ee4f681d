"""The grammar of matgas files: the part of MATLAB that assigns numbers, text and tables."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from gasblend.case.findings import CaseError, Finding, error, show

_TOKEN = re.compile(
    r"""(?P<comment>[%\#].*)|(?P<more>\.\.\..*)"""
    r"""|(?P<text>'(?:''|\\'(?![\s;,\]}]|$)|[^'])*'|"(?:""|[^"])*"|‘[^’]*’|“[^”]*”)"""
    r"""|(?P<mark>[\[\]{};=])|(?P<word>[^\s\[\]{};=,%\#'"]+)|(?P<open>['"])"""
)
_TITLE = re.compile(r"\s*function\s+(?:(\w+)\s*=)?([^%]*)")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|nan)", re.IGNORECASE | re.ASCII)
_WHOLE = re.compile(r"[+-]?[0-9]{1,40}")
_HEADER = "%column_names%"


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass
class Table:
    line: int
    columns: list[str] | None
    """From a ``%column_names%`` line."""
    comment: list[str]
    """The words of a plain comment just above."""
    rows: list[tuple[int, list[Any]]] = field(default_factory=list)
    """Each with its line."""


@dataclass
class Script:
    title: str | None = None
    scalars: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """Where each name is assigned."""
    skipped: list[str] = field(default_factory=list)
    """Assignments to other variables."""


def parse_script(text: str) -> Script:
    """The assignments of a matgas file, or CaseError."""
    script, variable, comment = Script(), "mgc", ""
    findings: list[Finding] = []
    tokens = _tokens(text)
    for token in tokens:
        if token.kind == "comment":
            comment = comment if comment.startswith(_HEADER) else token.text
        elif token.kind == "title" and (match := _TITLE.match(token.text)):
            variable, script.title = match[1] or variable, match[2].strip(" \t;") or None
        elif token.kind != "end" and token.text not in (";", "end", "endfunction", "return"):
            owner, _, name = token.text.partition(".")
            value = _assigned(token, tokens, comment)
            comment = ""
            if owner not in (variable, "mgc") or not name:
                if isinstance(value, Table):
                    raise _syntax(f"A table is named {variable}.NAME, not {token.text}.", token)
                script.skipped.append(f"{token.text} (line {token.line})")
                continue
            if name in script.lines:
                message = f"{token.text} is also set on line {script.lines[name]}. Remove one."
                findings.append(error("duplicate-id", (), message, f"line {token.line}"))
            script.lines[name] = token.line
            if isinstance(value, Table):
                script.tables[name] = value
                findings += _uneven_rows(name, value)
            else:
                script.scalars[name] = value
    if findings:
        raise CaseError(findings)
    return script


def _tokens(text: str) -> Iterator[_Token]:
    in_block_comment = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), 1):
        if in_block_comment or line.strip() == "%{":
            in_block_comment = line.strip() != "%}"
            continue
        if _TITLE.match(line):
            yield _Token("title", line, number)
            continue
        matches = list(_TOKEN.finditer(line))
        _refuse_decimal_commas(line, matches, number)
        for position, match in enumerate(matches):
            token = _Token(match.lastgroup or "", match[0], number)
            if token.kind == "open":
                raise _syntax("A quote opens here and is not closed on the same line.", token)
            if token.kind == "more":
                break
            if token.kind != "comment" or position == 0:
                yield token
        else:
            yield _Token("end", "", number)


def _refuse_decimal_commas(line: str, matches: list[re.Match[str]], number: int) -> None:
    """Commas may part cells; but between digits, in a row that spaces part, they do not."""
    if "," not in line:
        return
    pairs = pairwise(matches)
    cells = [(a, b) for a, b in pairs if {a.lastgroup, b.lastgroup} <= {"word", "text"}]
    gaps = [line[a.end() : b.start()] for a, b in cells]
    for (a, b), gap in zip(cells, gaps, strict=True):
        if gap == "," and a[0][-1].isdigit() and b[0][0].isdigit() and set(gaps) != {","}:
            if any("," not in other for other in gaps):
                message = f"Write {a[0]},{b[0]} with a decimal point and no thousands separators."
                raise _syntax(message, _Token("", "", number))
            return


def _assigned(name: _Token, tokens: Iterator[_Token], comment: str) -> Any:
    end = _Token("end", "", name.line)
    if name.kind != "word" or next(tokens, end).text != "=":
        message = f"{show(name.text)} does not start an assignment, such as mgc.temperature = 288;"
        raise _syntax(f"{message} A comment starts with %.", name)
    first = next(tokens, end)
    if first.text in ("[", "{"):
        words = comment.removeprefix(_HEADER).lstrip("%").replace(",", " ").split()
        table = Table(name.line, words if comment.startswith(_HEADER) else None, words)
        return _fill(table, name, tokens)
    after = next(tokens, end)
    if first.kind not in ("word", "text") or not (after.kind == "end" or after.text == ";"):
        message = f"{name.text} must be one number, with a decimal point, or text in quotes."
        raise _syntax(message, name)
    return _value(first)


def _fill(table: Table, name: _Token, tokens: Iterator[_Token]) -> Table:
    cells: list[Any] = []
    for token in tokens:
        if token.kind in ("word", "text"):
            if not cells:
                table.rows.append((token.line, cells))
            cells.append(_value(token))
        elif token.text in ("]", "}"):
            return table
        elif token.kind == "end" or token.text == ";":
            cells = []
        elif token.kind != "comment":
            raise _syntax(f"{name.text} is not closed with ] before line {token.line}.", name)
    raise _syntax(f"{name.text} is not closed with ]. The file may have been cut off.", name)


def _value(token: _Token) -> Any:
    text = token.text
    if token.kind == "text":
        return text[1:-1].replace(text[0] * 2, text[0]).replace("\\'", "'")
    text = text.replace("−", "-")
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _NUMBER.fullmatch(text) else text


def _uneven_rows(name: str, table: Table) -> Iterator[Finding]:
    """A cell too few or too many would shift all those after it."""
    if not table.rows:
        return
    usual = Counter(len(cells) for _, cells in table.rows).most_common(1)[0][0]
    if table.columns is not None and len(table.columns) != usual:
        message = f"{_HEADER} names {len(table.columns)} columns, but {name} has {usual}."
        yield error("syntax", (), message, f"line {table.line}")
    for line, cells in table.rows:
        if len(cells) != usual:
            message = f"This row of {name} has {len(cells)} cells, where others have {usual}."
            yield error("syntax", (), message, f"line {line}")


def _syntax(message: str, token: _Token) -> CaseError:
    return CaseError(error("syntax", (), message, f"line {token.line}"))
