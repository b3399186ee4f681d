"""What a file format must provide."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypedDict

from gasblend.case.files import decode, detect_encoding, read_bytes
from gasblend.case.findings import Finding, Keys
from gasblend.case.frozen import FrozenDict
from gasblend.case.jsontext import parse_json

_START = 8192


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user can say where a file does not."""

    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    """"." or ",", for tables in which ``1,234`` could mean either."""
    defaults: Mapping[str, object] = FrozenDict()
    """Values by ``table.field`` for the components that lack them."""
    scenario: str | None = None
    """One of the case's scenarios, or which nomination to read where a network has several."""
    series: Any = None
    """A CSV file, a workbook or a DataFrame: a row for each time and a column for each path."""
    timezone: str | None = None
    """Of the times in series that state no offset, as in ``Europe/Berlin``."""
    time: Mapping[str, Any] = FrozenDict()
    """Settings of ``time``. Its ``step`` is also that at which other tools' curves are sampled."""
    snap: float | str | None = None
    """For a map: the distance in m within which the end of a line joins another line."""
    crs: str | None = None
    """The coordinate reference system of layers that state none, as in ``EPSG:25832``."""
    layers: Mapping[Any, str] = FrozenDict()
    """The table that a layer holds, by the layer's name or by the path of a further file."""
    attributes: Mapping[str, str] = FrozenDict()
    """What a layer's attributes are, as in ``{"DI": "diameter [mm]"}``."""


class ReadKeywords(TypedDict, total=False):
    format: str | None
    encoding: str | None
    decimal: str | None
    defaults: Mapping[str, object]
    scenario: str | None
    series: Any
    timezone: str | None
    time: Mapping[str, Any]
    snap: float | str | None
    crs: str | None
    layers: Mapping[Any, str]
    attributes: Mapping[str, str]


def head_of(data: bytes) -> str:
    """The start of a file, decoded leniently, for telling formats apart."""
    # The zeros in a zip's first header can look like UTF-16.
    encoding = "ascii" if data.startswith(b"PK\3\4") else detect_encoding(data)
    return data[:_START].decode(encoding, errors="ignore").lstrip("\ufeff \t\r\n")


class Source:
    """A file or folder being read. It is decoded once, however many formats look at it."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self.options = options
        self.findings: list[Finding] = []
        self.scenario = options.scenario
        """To apply once the case is read."""

    def nomination(self) -> str | None:
        """For a format that takes the scenario option to mean one of its own parts."""
        self.scenario = None
        return self.options.scenario

    @cached_property
    def start(self) -> bytes:
        try:
            with self.path.open("rb") as file:
                return file.read(_START)
        except OSError:
            return b""

    @cached_property
    def head(self) -> str:
        return head_of(self.start)

    @cached_property
    def text(self) -> str:
        text, findings = decode(read_bytes(self.path), self.options.encoding)
        self.findings += findings
        return text

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text)

    @property
    def json_object(self) -> dict[str, Any]:
        """The parsed file if it is a JSON object, else nothing."""
        return self.json if self.head.startswith("{") else {}


@dataclass
class Document:
    """What a reader returns: the case as JSON data, not yet checked against the schema.

    A reader that finds errors in the file raises CaseError with all of them instead.
    """

    data: Any
    findings: list[Finding] = field(default_factory=list)
    locate: Callable[[Keys], str | None] = lambda keys: None
    """The place in the file, such as a sheet and cell, that holds a field of ``data``."""


def section_at(data: dict[str, Any], keys: Iterable[str | int]) -> dict[str, Any]:
    """The object under these keys of a document, which is made if it is absent."""
    for key in keys:
        data = data.setdefault(str(key), {})
    return data


def in_member(name: str, findings: Iterable[Finding]) -> list[Finding]:
    """Findings about one file of a folder or an archive, with its name before their place."""
    return [replace(f, place=f"{name}, {f.place}" if f.place else name) for f in findings]


@dataclass(frozen=True, kw_only=True)
class Format:
    """An entry of the registry. Its module is imported only when the format is used.

    The module holds, as the flags below promise:

    - ``read(source: Source) -> Document``
    - ``write(case: Case, path: Path) -> list[Finding]``, the findings naming what was lost
    - ``write_result(result: Result, case: Case, path: Path) -> list[Finding]``
    """

    name: str
    module: str
    suffixes: tuple[str, ...]
    """In lower case, such as ``.graphml``; the empty one stands for a folder."""
    reads: bool = True
    writes: bool = False
    writes_results: bool = False
    recognises: Callable[[Source], bool] | None = None
    """Whether the content is in this format, whatever the file is called."""
