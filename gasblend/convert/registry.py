"""The formats, and which one a path is in."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from gasblend.case.findings import CaseError, UsageError, did_you_mean, error
from gasblend.convert import gis, graphs, imports, tables
from gasblend.convert.foreign import foreign_format
from gasblend.convert.format import Format, Source

NATIVE = Format(
    name="json",
    module="gasblend.convert.native",
    suffixes=(".json",),
    writes=True,
    writes_results=True,
    recognises=lambda source: str(source.json_object.get("format")).startswith("gasblend-"),
)
FORMATS = {
    f.name: f for f in (NATIVE, *tables.FORMATS, *graphs.FORMATS, *imports.FORMATS, *gis.FORMATS)
}
_ARCHIVES = (".zip", ".gz", ".tgz", ".tar", ".bz2", ".xz", ".7z")


def implementation(file_format: Format) -> Any:
    return import_module(file_format.module)


def format_to_read(source: Source) -> Format:
    """The format asked for, else the one the content shows, else the one the suffix names."""
    readable = [f for f in FORMATS.values() if f.reads]
    if source.options.format is not None:
        return _named(source.options.format, readable, "read")
    # A format with no suffix of its own comes in another's files, so it gets the first look.
    for candidate in sorted(readable, key=lambda f: bool(f.suffixes) and f is not NATIVE):
        if candidate.recognises is not None and candidate.recognises(source):
            return candidate
    if mistake := _mistaken_for(source):
        raise CaseError(error("unknown-format", (), mistake))
    found = _by_suffix(source.path, readable)
    is_map = found in gis.FORMATS and "format" not in source.json_object
    if source.head.startswith("{") and not is_map:
        return NATIVE
    if found:
        return found
    names = ", ".join(f.name for f in readable)
    message = f"This is in no format that gasblend reads. If it is, name one with --from: {names}."
    raise CaseError(error("unknown-format", (), message))


def format_to_write(path: Path, name: str | None = None, *, result: bool = False) -> Format:
    writable = [f for f in FORMATS.values() if (f.writes_results if result else f.writes)]
    action = "write a result as" if result else "write"
    if name is not None:
        return _named(name, writable, action)
    if found := _by_suffix(path, writable):
        return found
    endings = ", ".join(dict.fromkeys(s or "a folder" for f in writable for s in f.suffixes))
    raise UsageError(f"Cannot {action} {path.name!r}. Use one of: {endings}.")


def _mistaken_for(source: Source) -> str | None:
    """What an unrecognised file is, where that is plain and its suffix would mislead."""
    head, named = source.head.lower(), _by_suffix(source.path, list(FORMATS.values()))
    if head.startswith("<!doctype html"):
        return "This is a web page. Download the file itself, as with the link to its raw form."
    if head.startswith("version https://git-lfs"):
        return "This only points to a file kept by Git LFS. Fetch that with `git lfs pull`."
    if head.startswith("```") and named is not NATIVE:
        return "This is wrapped in Markdown. Remove the lines of backticks around it."
    if foreign := foreign_format(source.head, source.path.suffix):
        return foreign
    if named is not None and not named.reads:
        return f"gasblend writes {named.name} but does not read it. Use JSON or GraphML for that."
    if named is None and source.path.suffix.lower() in _ARCHIVES:
        return "Only zips of GasLib or of GIS files are read. Unpack it, and name what it holds."
    return None


def _named(name: str, formats: list[Format], action: str) -> Format:
    known = {f.name: f for f in formats}
    if name.lower() not in known:
        advice = did_you_mean(name, known)
        raise UsageError(f"Cannot {action} the format {name!r}.{advice} Known: {', '.join(known)}.")
    return known[name.lower()]


def _by_suffix(path: Path, formats: list[Format]) -> Format | None:
    """The longest suffix wins, so that ``.nodelink.json`` is not taken for ``.json``."""
    if os.path.isdir(path) or not path.suffix:  # noqa: PTH112 - is_dir raises on a bad name
        return next((f for f in formats if "" in f.suffixes), None)
    name = path.name.lower()
    matches = [(len(s), f) for f in formats for s in f.suffixes if s and name.endswith(s)]
    return max(matches, key=lambda match: match[0])[1] if matches else None
