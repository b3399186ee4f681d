"""Graph files and networkx graphs."""

import re
from collections.abc import Callable

from gasblend.convert.format import Format, Source


def _has_root(tag: str) -> Callable[[Source], bool]:
    def recognises(source: Source) -> bool:
        if not source.head.startswith("<"):
            return False
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(-->|$)", "", source.head))
        return root is not None and root[1].lower() == tag

    return recognises


def _format(
    name: str, *suffixes: str, recognises: Callable[[Source], bool] | None = None
) -> Format:
    return Format(
        name=name,
        module=f"{__name__}.{name.replace('-', '')}",
        suffixes=suffixes,
        reads=recognises is not None,
        writes=True,
        writes_results=True,
        recognises=recognises,
    )


FORMATS: tuple[Format, ...] = (
    _format("graphml", ".graphml", recognises=_has_root("graphml")),
    _format("gexf", ".gexf", recognises=_has_root("gexf")),
    _format(
        "node-link",
        ".nodelink.json",
        ".node-link.json",
        ".nodelink",
        recognises=lambda source: isinstance(source.json_object.get("nodes"), list),
    ),
    _format("dot", ".dot", ".gv"),
)
