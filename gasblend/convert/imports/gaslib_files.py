"""Finding the network and the nomination of a GasLib instance, and reading their quantities."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from xml.etree.ElementTree import Element

from gasblend.case.files import read_bytes
from gasblend.case.findings import CaseError, did_you_mean, error, list_some, show
from gasblend.convert.archives import open_zip, unpacking
from gasblend.convert.foreign import foreign_format
from gasblend.convert.format import Source, head_of, in_member
from gasblend.convert.imports.draft import Draft
from gasblend.convert.imports.gases import ATMOSPHERE, ZERO_CELSIUS
from gasblend.convert.imports.rows import Row
from gasblend.convert.xmltext import line_of, parse_xml

# By kind of quantity: each unit's factor and offset to SI. The first is the schema's default.
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "pressure": {"bar": (1e5, 0), "barg": (1e5, ATMOSPHERE), "Pa": (1, 0)},
    "difference": {"bar": (1e5, 0), "barg": (1e5, 0), "Pa": (1, 0)},
    "length": {"m": (1, 0), "meter": (1, 0), "km": (1e3, 0), "cm": (1e-2, 0), "mm": (1e-3, 0)},
    "flow": {
        "1000m_cube_per_hour": (1 / 3.6, 0),
        "m_cube_per_hour": (1 / 3600, 0),
        "m_cube_per_s": (1, 0),
    },
    "temperature": {"K": (1, 0), "Celsius": (1, ZERO_CELSIUS), "Fahrenheit": (5 / 9, 459.67 / 1.8)},
    "density": {"kg_per_m_cube": (1, 0)},
    "molar mass": {"kg_per_kmol": (1e-3, 0)},
    "calorific value": {"MJ_per_m_cube": (1, 0)},
    "speed": {"per_min": (1, 0)},  # As the coefficients of a diagram take it.
}
_BESIDE = (".net", ".cs")


class Item:
    """An element of a GasLib file, such as a node or a pipe."""

    def __init__(self, element: Element, file: str) -> None:
        self.element, self.file = element, file
        self.kind = element.tag.rpartition("}")[2]
        label = f"{self.kind} {element.get('id', '')}".strip()
        self.place = f"{file}, line {line_of(element)}, {label}"
        self.attributes = Row({k: v.strip() for k, v in element.attrib.items()}, self.place)
        self.asked: set[str] = set()
        self._named = {child.tag.rpartition("}")[2]: child for child in element}

    def children(self, *path: str) -> Iterator[Item]:
        """The elements below this one, along a path of names; ``*`` is any."""
        self.asked.add(path[0])
        for child in self.element.iterfind("/".join(f"{{*}}{name}" for name in path)):
            yield Item(child, self.file)

    def has(self, name: str) -> bool:
        return name in self._named

    def unread(self) -> list[str]:
        """The attributes and children that nobody has asked for."""
        attributes = (name for name in self.attributes.unread() if not name.startswith("{"))
        return [*attributes, *(name for name in self._named if name not in self.asked)]

    def optional(self, name: str, kind: str | None = None) -> float | None:
        return self.quantity(name, kind) if self.has(name) else None

    def quantity(self, name: str, kind: str | None = None, *, positive: bool = False) -> float:
        """The value of a child, in SI."""
        if name not in self._named:
            raise CaseError(error("missing-field", (), f"<{name}> is missing.", self.place))
        self.asked.add(name)
        value = self.convert(self._named[name], name, kind)
        if positive and value < 1e-9:
            message = f"<{name}> is {value:g} in SI units, but must be above 0."
            raise CaseError(error("out-of-range", (), message, self.place))
        return value

    def convert(self, child: Element, name: str, kind: str | None) -> float:
        place = f"{self.file}, line {line_of(child)}, {self.kind} {self.element.get('id')}"
        value = Row({name: child.get("value")}, place).number(name)
        if kind is None:
            return value
        units = _UNITS[kind]
        unit = child.get("unit")
        if unit is None:
            # Released files misspell the attribute, and leave it off heights.
            unit = next((text for text in child.attrib.values() if text in units), None)
        if unit is None and (name == "height" or kind not in ("length", "temperature", "flow")):
            unit = next(iter(units))
        unit = (unit or "").strip()
        if unit not in units:
            found = f"the unit {show(unit)}" if unit else "no unit"
            message = f"<{name}> has {found}. Use one of: {', '.join(units)}."
            raise CaseError(error("unknown-unit", (), message, place))
        factor, offset = units[unit]
        return value * factor + offset


@dataclass(frozen=True)
class Instance:
    network: Item
    scenario: Item | None
    machines: Item | None
    suffixes: set[str]
    """Of all the files that came with the network."""


Files = dict[PurePath, Callable[[], bytes]]


def open_instance(source: Source, draft: Draft) -> Instance:
    """Read a zip, a folder, or a .net or .scn file with its partner beside it."""
    path = source.path
    if source.head.startswith("PK"):
        with open_zip(path) as archive, unpacking():
            members: Files = {
                PurePath(name): lambda name=name: archive.read(name)  # type: ignore[misc]
                for name in archive.namelist()
            }
            return _choose(members, None, source, draft)
    folder = path if path.is_dir() else path.parent
    globs = ("*", "*/*", "*/*/*") if path.is_dir() else ("*", "sce/*")
    files = {file: _reader(file) for glob in globs for file in folder.glob(glob)}
    if folder.name == "sce":
        files |= {file: _reader(file) for file in folder.parent.iterdir() if file.suffix in _BESIDE}
    if not path.is_dir():
        files[path] = _reader(path)
    return _choose({PurePath(k): v for k, v in files.items()}, path, source, draft)


def _reader(path: Path) -> Callable[[], bytes]:
    return lambda: read_bytes(path)


def _choose(files: Files, given: Path | None, source: Source, draft: Draft) -> Instance:
    def parse(name: PurePath, root: str) -> Item:
        try:
            content = files[name]()
            if other := foreign_format(head_of(content), name.suffix):
                raise CaseError(error("unknown-format", (), other))
            element, findings = parse_xml(content, source.options.encoding)
        except CaseError as problem:
            raise CaseError(in_member(name.name, problem.findings)) from None
        draft.findings += in_member(name.name, findings)
        item = Item(element, name.name)
        if item.kind != root:
            message = f"The root element is <{item.kind}>, where GasLib has <{root}>."
            raise CaseError(error("unknown-format", (), message, item.place))
        return item

    visible = sorted(name for name in files if not name.name.startswith("._"))
    networks, scenarios, stations = (
        [name for name in visible if name.suffix.lower() == s] for s in (".net", ".scn", ".cs")
    )
    every_network = networks
    wanted = source.nomination()
    if given is not None and given.is_file():
        if given.suffix.lower() == ".scn" or "<boundaryValue" in source.head:
            scenarios = [given]
            networks = _namesakes(given, networks) or networks
        else:
            if not wanted:
                scenarios = _not_of_others(scenarios, given, networks)
            networks = [given]
    network = _one_network(networks, draft)
    if wanted and Path(wanted).suffix.lower() == ".scn" and _is_file(Path(wanted)):
        scenarios, wanted = [PurePath(wanted)], None
        files[scenarios[0]] = _reader(Path(scenarios[0]))
    root = parse(network, "network")
    by_file = [name for name in scenarios if wanted in (name.name, name.stem)]
    if not wanted and len(scenarios) > 1:
        by_file = (_namesakes(network, scenarios) or scenarios)[:1]
        message = f"Of {len(scenarios)} nominations, {by_file[0].stem} was read. --scenario picks"
        draft.depart(f"{message} from {list_some((name.stem for name in scenarios), 5)}")
    candidates = (
        (name, parse(name, "boundaryValue").children("scenario")) for name in by_file or scenarios
    )
    scenario = _one_scenario(candidates, None if by_file else wanted, draft)
    # Programs in C# have this suffix too.
    own = _not_of_others(stations, network, every_network)
    own = _namesakes(network, own) or [n for n in own if b"compressorStations" in files[n]()]
    if len(own) > 1:
        draft.depart(f"Of {len(own)} .cs files, {own[0].name} was read")
    machines = parse(own[0], "compressorStations") if own else None
    return Instance(root, scenario, machines, {name.suffix.lower() for name in visible})


def _not_of_others(
    files: list[PurePath], own: PurePath, networks: list[PurePath]
) -> list[PurePath]:
    rivals = [n for n in networks if _plain(n) != _plain(own) and not _is_variant(own, n)]
    return [name for name in files if not _namesakes(name, rivals)]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _plain(name: PurePath) -> str:
    return re.sub(r"[\W_]", "", name.stem).lower()


def _namesakes(file: PurePath, others: list[PurePath]) -> list[PurePath]:
    return [other for other in others if _plain(other) == _plain(file)]


def _is_variant(name: PurePath, original: PurePath) -> bool:
    return name.stem.startswith(f"{original.stem}-")


def _one_network(networks: list[PurePath], draft: Draft) -> PurePath:
    if not networks:
        message = "There is no .net file here. A GasLib nomination needs its network beside it."
        raise CaseError(error("missing-file", (), message))
    first = min(networks, key=lambda name: len(name.stem))
    others = [name for name in networks if name is not first]
    if not all(_is_variant(name, first) for name in others):
        names = list_some(name.name for name in networks)
        message = f"There are several networks here: {names}. Give the path of one .net file."
        raise CaseError(error("ambiguous-network", (), message))
    for other in others:
        draft.assume(f"{first.name} was read, and not", other.name)
    return first


def _one_scenario(
    candidates: Iterator[tuple[PurePath, Iterator[Item]]], wanted: str | None, draft: Draft
) -> Item | None:
    known = []
    for name, items in candidates:
        found = {item.attributes.text("id") or name.stem: item for item in items}
        if not found:
            raise CaseError(error("missing-field", (), "<scenario> is missing.", name.name))
        if wanted in found:
            return found[wanted]
        if not wanted:
            if len(found) > 1:
                message = f"The first scenario of {name.name} was read. --scenario picks from"
                draft.depart(f"{message} {list_some(found, 5)}")
            return next(iter(found.values()))
        known += [name.stem, *found]
    if wanted:
        listed = list_some(dict.fromkeys(known)) or "none"
        message = f"There is no nomination {show(wanted)}.{did_you_mean(wanted, known)}"
        raise CaseError(error("unknown-scenario", (), f"{message} Known: {listed}."))
    return None
