"""What all Matplotlib figures share: their style, their files, and showing in a notebook."""

import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gasblend.case.files import StrPath, atomic_path
from gasblend.case.findings import UsageError

_UNDATED: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Arial Unicode MS")


class Picture(Figure):
    """A figure that a notebook shows by itself. Pyplot does not know it, so it shows only once."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return png_of(self, 150), {"width": round(90 * self.get_figwidth())}


def axes_in(given: Any) -> list[Axes]:
    """From one Axes, a list or an array of them, or None."""
    found = [] if given is None else np.array(given, object).ravel().tolist()
    if given is not None and not (found and all(isinstance(each, Axes) for each in found)):
        raise UsageError(f"ax must be Matplotlib Axes, and not a {type(given).__name__}.")
    return found


def png_of(figure: Figure, dpi: int) -> bytes:
    image = io.BytesIO()
    with own_style():
        figure.savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def check_picture_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in _UNDATED:
        raise UsageError(f"Cannot draw {Path(path).name!r}. Use .png, .svg or .pdf.")


def save_picture(figure: Figure, path: StrPath, dpi: int = 170) -> None:
    check_picture_path(path)
    suffix = Path(path).suffix.lower()
    with own_style(), atomic_path(path) as scratch:
        figure.savefig(scratch, format=suffix[1:], dpi=dpi, metadata=_UNDATED[suffix])


@contextmanager
def own_style(more: Mapping[str, Any] | None = None) -> Iterator[None]:
    """The user's settings must not send ids through TeX."""
    installed = set(font_manager.get_font_names())
    settings = {
        "font.family": ["DejaVu Sans", *(f for f in _WIDE_FONTS if f in installed), "sans-serif"],
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "gasblend",
        "pdf.fonttype": 42,
    }
    with style.context(["default", {**settings, **(more or {})}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
