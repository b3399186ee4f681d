"""The formats of other gas network tools."""

import re
import zipfile

from gasblend.convert.format import Format, Source

_MATGAS = re.compile(r"^[ \t]*(function\s+mgc\s*=|mgc\.\w+\s*=)", re.MULTILINE)
_WORKBOOK = "xl/workbook.xml"
_SHEET = re.compile(rb"""sheet\s[^<>]*?\bname=["']([^"'<>]*)""")
_GASMODELS_KEYS = {"gas_specific_gravity", "multinetwork", "per_unit", "is_per_unit", "si_units"}


def _is_gaslib(source: Source) -> bool:
    if source.head.startswith("<"):
        return "gaslib.zib.de" in source.head
    try:
        if source.path.is_dir():
            names = [path.name for glob in ("*", "*/*") for path in source.path.glob(glob)]
            if any(path.suffix.lower() == ".csv" for path in source.path.iterdir()):
                return any(path.suffix.lower() == ".net" for path in source.path.iterdir())
        elif source.head.startswith("PK"):
            with zipfile.ZipFile(source.path) as archive:
                names = archive.namelist()
        else:
            return False
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
    return any(name.lower().endswith(".net") for name in names)


def _is_blendpath(source: Source) -> bool:
    if not source.head.startswith("PK"):
        return False
    from gasblend.convert.archives import open_zip, unpacking

    with open_zip(source.path) as archive, unpacking():
        book = archive.read(_WORKBOOK) if _WORKBOOK in archive.namelist() else b""
    sheets = {name.strip().lower() for name in _SHEET.findall(book)}
    return {b"pipes", b"nodes", b"composition"} <= sheets and b"junction" not in sheets


def _is_gasmodels(source: Source) -> bool:
    data = source.json_object
    if "format" in data:
        return False
    is_coupled = isinstance(data.get("it"), dict) and "gm" in data["it"]
    is_result = "termination_status" in data and "solution" in data
    return is_coupled or is_result or not _GASMODELS_KEYS.isdisjoint(data)


def _is_pandapipes(source: Source) -> bool:
    return any("pandapipes" in str(source.json_object.get(key)) for key in ("_module", "_class"))


def _is_gastransim(source: Source) -> bool:
    if not _is_phydras(source):
        return False
    folder = source.path if source.path.is_dir() else source.path.parent
    name = (source.options.scenario or "bc").removesuffix(".json")
    conditions = Source(folder / f"{name}.json", source.options)
    return bool(conditions.head and re.search(r'"time"\s*:\s*\[', conditions.text))


def _is_phydras(source: Source) -> bool:
    if source.path.is_dir():
        found = {path.name for path in source.path.glob("*.json")}
        return "network.json" in found and not found.isdisjoint(("params.json", "bc.json"))
    return all(isinstance(source.json_object.get(key), dict) for key in ("nodes", "pipes"))


FORMATS: tuple[Format, ...] = (
    Format(
        name="blendpath",
        module="gasblend.convert.imports.blendpath",
        suffixes=(),
        recognises=_is_blendpath,
    ),
    Format(
        name="gaslib",
        module="gasblend.convert.imports.gaslib",
        suffixes=(".net", ".scn"),
        recognises=_is_gaslib,
    ),
    Format(
        name="matgas",
        module="gasblend.convert.imports.matgas",
        suffixes=(".m",),
        writes=True,
        recognises=lambda source: bool(_MATGAS.search(source.head)),
    ),
    Format(
        name="gasmodels",
        module="gasblend.convert.imports.gasmodels",
        suffixes=(".gasmodels.json",),
        writes=True,
        recognises=_is_gasmodels,
    ),
    Format(
        name="pandapipes",
        module="gasblend.convert.imports.pandapipes",
        suffixes=(),
        recognises=_is_pandapipes,
    ),
    Format(
        name="gastransim",
        module="gasblend.convert.imports.gastransim",
        suffixes=(),
        recognises=_is_gastransim,
    ),
    Format(
        name="phydras",
        module="gasblend.convert.imports.phydras",
        suffixes=(),
        recognises=_is_phydras,
    ),
)
