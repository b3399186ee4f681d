"""What an object shows of itself at a prompt and in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from importlib import import_module
from typing import Any

MOST_ROWS = 5
_LONGEST = 300
_STYLE = "text-align:left;vertical-align:top;padding:0.15em 1.2em 0.15em 0"


@dataclass(frozen=True)
class Card:
    """All of it is plain text, which may be a user's."""

    kind: str
    name: str | None
    headline: str
    facts: dict[str, str] = field(default_factory=dict)
    """One without text is left out."""
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    """The first of ``count``."""
    count: int = 0

    def text(self) -> str:
        name = f" {_cut(self.name, 60)!r}" if self.name else ""
        return f"<{self.kind}{name}: {_cut(self.headline)}>"

    def html(self) -> str:
        title = f"{self.kind} {_cut(self.name or '', 60)}".rstrip()
        parts = [f"<p><b>{escape(title)}</b>: {escape(_cut(self.headline))}</p>"]
        if facts := [_row([name], [text]) for name, text in self.facts.items() if text]:
            parts.append(f"<table>{''.join(facts)}</table>")
        if rows := [_row([], row) for row in self.rows[:MOST_ROWS]]:
            parts.append(f"<table>{_row(self.columns, [])}{''.join(rows)}</table>")
        if self.count > len(rows):
            parts.append(f"<p>and {self.count - len(rows):,} more</p>")
        # Jupyter would take what stands between two dollar signs for a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Summarised:
    """Gives a class its displays. A dataclass must not make its own ``repr``."""

    __slots__ = ()

    def _card(self, is_brief: bool = False) -> Card:
        """A brief one need not have more than its headline."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._card(is_brief=True).text()

    def _repr_html_(self) -> str:
        return self._card().html()


def view(module: str) -> Any:
    """A module of ``views``, which holds the bodies of the methods that show a case or a result.

    They need units and gases, which need cases, so they are found by name, as a kind's modules are.
    """
    return import_module(f"gasblend.views.{module}")


def counted(number: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def _row(headings: Sequence[str], cells: Sequence[str]) -> str:
    parts = [f'<th style="{_STYLE};white-space:nowrap">{escape(_cut(t))}</th>' for t in headings]
    parts += [f'<td style="{_STYLE}">{escape(_cut(text))}</td>' for text in cells]
    return f"<tr>{''.join(parts)}</tr>"


def _cut(text: str, limit: int = _LONGEST) -> str:
    shown = "".join(c if c.isprintable() else " " for c in text[:limit])
    return shown if len(text) <= limit else f"{shown[:-1]}…"
