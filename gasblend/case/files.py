"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gasblend.case.findings import CaseError, Finding, error, warning

StrPath = str | os.PathLike[str]
MAX_FILE_BYTES = 2 * 1024**3

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES / 1024**3:g} GiB"
            message = f"The file has {size / 1024**3:.1f} GiB; the limit is {limit}."
            raise CaseError(error("too-large", (), message))
        return path.read_bytes()
    except OSError as problem:
        message = f"Cannot read {path.name}: {problem.strerror}."
        raise CaseError(error("unreadable-file", (), message)) from problem


def detect_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return "utf-8"


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[Finding]]:
    """The text, with a warning if a code page had to be assumed.

    ``encoding`` is used where the bytes are not marked as Unicode.
    """
    detected = detect_encoding(data)
    chosen = encoding if encoding and detected == "utf-8" else detected
    try:
        return data.decode(chosen).lstrip("\ufeff"), []
    except LookupError:
        raise CaseError(error("encoding", (), f"There is no encoding {chosen!r}.")) from None
    except UnicodeError as problem:
        start = getattr(problem, "start", 0)
    line = data.count(b"\n", 0, start) + 1
    if chosen == "utf-8" and not encoding:
        lenient = data.decode("utf-8", errors="replace")
        beyond_ascii = len(lenient) - len(lenient.encode("ascii", errors="ignore"))
        if lenient.count("\ufffd") * 2 <= beyond_ascii:
            message = (
                f"The file is UTF-8 but for the byte {data[start]:#04x}, perhaps pasted from "
                "elsewhere. Type that character again."
            )
            raise CaseError(error("encoding", (), message, f"line {line}"))
        text = data.decode("cp1252", errors="replace")
        if "\ufffd" not in text and "\0" not in text:
            sample = text[max(start - 10, 0) : start + 10].strip()
            message = (
                f"The file is not UTF-8, so it was read as Windows-1252, giving {sample!r}. "
                "If that looks wrong, save it as UTF-8, or name its code page with --encoding."
            )
            return text, [warning("encoding", (), message, f"line {line}")]
    message = f"The file is not text in {chosen}. Save it as UTF-8, or give --encoding."
    raise CaseError(error("encoding", (), message, f"line {line}"))


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only if the block succeeds."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.tmp{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            message = f"Cannot write {path}: it exists and is not an ordinary file."
            raise CaseError(error("unwritable-file", (), message))
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as problem:
        message = f"Cannot write {path}: {problem.strerror or problem}."
        raise CaseError(error("unwritable-file", (), message)) from problem


def write_text(path: StrPath, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def writable_now(path: StrPath) -> None:
    """Refuse an output path before long work is done for it."""
    folder = Path(path).absolute().parent
    while not os.path.exists(folder):  # noqa: PTH110 - Path.exists raises on a bad name
        folder = folder.parent
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        message = f"Cannot write {path}: {folder} is not a folder that can be written to."
        raise CaseError(error("unwritable-file", (), message))
