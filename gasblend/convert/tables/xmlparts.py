"""Walking the XML inside a workbook."""

import re
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from gasblend.case.findings import CaseError, error
from gasblend.convert.xmltext import safe_parser

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def walk(
    part: IO[bytes],
    start: Callable[[str, dict[str, str]], None] | None = None,
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call the handlers, with names as they are written, or raise CaseError."""
    parser = safe_parser()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    try:
        parser.ParseFile(part)
    except CaseError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as problem:
        raise damaged(problem) from None


def damaged(reason: object) -> CaseError:
    message = (
        f"The workbook cannot be read ({str(reason)[:200]}). If it opens in Excel or LibreOffice, "
        "save it again as .xlsx, without a password."
    )
    return CaseError(error("unreadable-file", (), message))


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100, which a % in quotes does not."""
    return "%" in _LITERALS.sub("", code)
