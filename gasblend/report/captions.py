"""The words in a picture: its caption, and the labels of junctions and edges."""

from collections.abc import Iterator

from gasblend.case.display import path_keys
from gasblend.case.result import Result
from gasblend.report.quantities import Mark
from gasblend.report.scene import Edge, Node, Scene
from gasblend.report.wording import (
    amount,
    counted,
    figure,
    legible,
    objective_unit,
    outcome,
    shadow_price,
    shortened,
)

LONGEST_ID = 24


def caption(scene: Scene, result: Result | None, missing: str | None, moment: str = "") -> str:
    """``missing`` is the colour that was asked for, if nothing has a value for it."""
    parts = [counted(len(scene.nodes), "junction"), outcome(result).lower()]
    if moment:
        parts[0] = f"{moment}. {parts[0]}"
    elif result and (unit := objective_unit(result)):
        name = f"{len(result.built):,} built for" if result.problem == "expansion" else "objective"
        parts.append(f"{name} {figure(result.objective, 5)} {unit}")
    if result and result.unserved_energy:
        parts.append(f"{amount(result.unserved_energy)} MW unserved")
    if result and result.violations and not moment:
        parts.append(counted(len(result.violations), "broken limit"))
    if result and result.solved and missing:
        parts.append(f"no {shortened(missing, 40)} to show")
    return f"{', '.join(parts)}. {scene.note or ''}".rstrip()


def mark_lines(name: str, mark: Mark | None) -> list[str]:
    """In a picture of a scan."""
    return [shortened(name, LONGEST_ID), *map(legible, [mark.text, *mark.lines] if mark else [])]


def node_lines(node: Node, value: str, result: Result | None) -> list[str]:
    lines = [value, *_terminals(node, result), *_worths("junction", node.name, result)]
    return [shortened(node.name, LONGEST_ID), *filter(None, lines)]


def _terminals(node: Node, result: Result | None) -> Iterator[str]:
    for table, name in node.traders[:3]:
        text = shortened(name, LONGEST_ID)
        row = result.state.get(table, {}).get(name) if result else None
        if row is None:
            yield text
        elif result and (lack := row.get("unserved_energy")):
            yield f"{text} {'cut off, ' * (name in result.cut_off)}lacks {amount(lack)} MW"
        elif table == "delivery":
            yield f"{text} takes {figure(row['energy'], 3)} MW"
        else:
            given = row["injection"] if table == "receipt" else -row["withdrawal"]
            yield f"{text} {'takes' if given < 0 else 'gives'} {figure(abs(given), 3)} kg/s"
    if len(node.traders) > 3:
        yield f"and {len(node.traders) - 3:,} more"


def edge_lines(edge: Edge, value: str, result: Result | None) -> list[str]:
    row = result.state.get(edge.table, {}).get(edge.name) if result else None
    name = shortened(edge.name, LONGEST_ID) + " (built)" * edge.is_built
    if not row or not row["flow"]:
        return [name]
    if ratio := row.get("c_ratio") or row.get("reduction_factor"):
        value = f"× {ratio:.2f}"
    value = value or f"{figure(abs(row['flow']), 3)} kg/s"
    return [name, value, *_worths(edge.table, edge.name, result)]


def _worths(table: str, name: str, result: Result | None) -> Iterator[str]:
    """The shadow prices of a component's limits, but for those that are zero."""
    for limit in result.binding if result else ():
        keys = path_keys(limit.path)
        if result and keys[:2] == (table, name) and (price := shadow_price(result, limit))[0]:
            yield f"{keys[2]}: {price[0]:+.3g} {price[1]}"
