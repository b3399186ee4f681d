"""Opening archives, with a quick refusal of those that unpack to too much."""

import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from gasblend.case.files import MAX_FILE_BYTES
from gasblend.case.findings import CaseError, error

MAX_UNPACKED_BYTES = MAX_FILE_BYTES
MAX_ENTRIES = 10_000
MAX_RATIO = 200
"""Of unpacked to packed size, past ``_SMALL`` bytes. Real XML packs about 10 to 1."""
_SMALL = 64 * 1024**2
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    UnicodeDecodeError,
)


def open_zip(path: Path) -> zipfile.ZipFile:
    """The open archive, or CaseError. No entry yields more than the size checked here."""
    with unpacking():
        archive = zipfile.ZipFile(path)
    try:
        _check(archive.infolist(), path.stat().st_size)
    except CaseError:
        archive.close()
        raise
    return archive


@contextmanager
def files_in(path: Path, suffix: str) -> Iterator[list[Path]]:
    """The files with this suffix in a folder or an archive, or the one file; sorted by name."""
    with tempfile.TemporaryDirectory() as scratch:
        found = sorted(path.rglob("*")) if path.is_dir() else [path]
        if path.is_file() and path.suffix.lower() != suffix:
            found = []
            with unpacking():
                for number, (name, data) in enumerate(_members(path, suffix)):
                    # Only the last part of a name is used, so nothing lands outside the folder.
                    found.append(Path(scratch, str(number), PurePosixPath(name).name))
                    found[-1].parent.mkdir()
                    found[-1].write_bytes(data)
        found = [f for f in found if f.suffix.lower() == suffix and not f.name.startswith(".")]
        if not found:
            raise CaseError(error("missing-file", (), f"There is no {suffix} file here."))
        yield sorted(found, key=lambda file: file.name)


def _members(path: Path, suffix: str) -> Iterator[tuple[str, bytes]]:
    if zipfile.is_zipfile(path):
        with open_zip(path) as archive:
            names = (name for name in archive.namelist() if name.lower().endswith(suffix))
            yield from ((name.replace("\\", "/"), archive.read(name)) for name in names)
        return
    with tarfile.open(path) as bundle:
        for count, member in enumerate(bundle, 1):
            if count > MAX_ENTRIES or member.offset_data + member.size > MAX_UNPACKED_BYTES:
                limits = f"{MAX_ENTRIES:,} entries and {MAX_UNPACKED_BYTES / 1024**3:g} GiB"
                raise CaseError(error("too-large", (), f"An archive may hold {limits}."))
            is_wanted = member.isfile() and member.name.lower().endswith(suffix)
            if is_wanted and (file := bundle.extractfile(member)):
                yield member.name.replace("\\", "/"), file.read()


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn the failures of reading a damaged archive into CaseError."""
    try:
        yield
    except _DAMAGE as problem:
        message = f"The archive is damaged or cut off ({problem}). Save or fetch it again."
        raise CaseError(error("unreadable-file", (), message)) from None
    except OSError as problem:
        message = f"Cannot read the file: {problem.strerror or problem}."
        raise CaseError(error("unreadable-file", (), message)) from None


def _check(entries: list[zipfile.ZipInfo], packed: int) -> None:
    unpacked = sum(entry.file_size for entry in entries)
    if len(entries) > MAX_ENTRIES:
        message = f"The archive has {len(entries):,} entries; the limit is {MAX_ENTRIES:,}."
        raise CaseError(error("too-large", (), message))
    if unpacked > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES / 1024**3:g} GiB"
        message = f"The archive unpacks to {unpacked / 1024**3:.1f} GiB; the limit is {limit}."
        raise CaseError(error("too-large", (), message))
    if unpacked > max(_SMALL, MAX_RATIO * packed):
        message = (
            f"The archive unpacks to {unpacked / 1024**2:,.0f} MiB, {unpacked // packed:,} times "
            f"its size; the limit is {MAX_RATIO} times."
        )
        raise CaseError(error("too-large", (), message))
    if any(entry.flag_bits & 1 for entry in entries):
        message = "The archive is protected by a password. Save a copy without one."
        raise CaseError(error("unreadable-file", (), message))
