"""The words in a picture: its caption, and the labels of junctions and edges."""

from collections.abc import Iterator

from gasblend.case.members import path_keys
from gasblend.case.result import Result
from gasblend.report.quantities import Mark
from gasblend.report.scene import Edge, Node, Scene
from gasblend.report.wording import (
    amount,
    counted,
    legible,
    objective_unit,
    outcome,
    shortened,
    told,
)
from gasblend.units.display import Display

LONGEST_ID = 24


def caption(
    display: Display, scene: Scene, result: Result | None, missing: str | None, moment: str = ""
) -> str:
    """``missing`` is the colour that was asked for, if nothing has a value for it."""
    parts = [counted(len(scene.nodes), "junction"), outcome(result).lower()]
    if moment:
        parts[0] = f"{moment}. {parts[0]}"
    elif result and (unit := objective_unit(display, result)):
        name = f"{len(result.built):,} built for" if result.problem == "expansion" else "objective"
        parts.append(f"{name} {told(unit, result.objective, 5)}")
    if result and result.unserved_energy:
        parts.append(f"{told(display.loose('MJ/s'), result.unserved_energy)} unserved")
    if result and result.violations and not moment:
        parts.append(counted(len(result.violations), "broken limit"))
    if result and result.solved and missing:
        parts.append(f"no {shortened(missing, 40)} to show")
    return f"{', '.join(parts)}. {scene.note or ''}".rstrip()


def mark_lines(name: str, mark: Mark | None) -> list[str]:
    """In a picture of a scan."""
    return [shortened(name, LONGEST_ID), *map(legible, [mark.text, *mark.lines] if mark else [])]


def node_lines(display: Display, node: Node, value: str, result: Result | None) -> list[str]:
    lines = [
        value,
        *_terminals(display, node, result),
        *_worths(display, "junction", node.name, result),
    ]
    return [shortened(node.name, LONGEST_ID), *filter(None, lines)]


def _terminals(display: Display, node: Node, result: Result | None) -> Iterator[str]:
    power, state = display.loose("MJ/s"), result.state if result else {}
    for table, name in node.traders[:3]:
        text, row = shortened(name, LONGEST_ID), state.get(table, {}).get(name)
        if row is None:
            yield text
        elif result and (lack := row.get("unserved_energy")):
            yield f"{text} {'cut off, ' * (name in result.cut_off)}lacks {told(power, lack)}"
        elif table == "delivery":
            yield f"{text} takes {told(power, row['energy'])}"
        else:
            field, sign = ("injection", 1) if table == "receipt" else ("withdrawal", -1)
            unit, given = display.flowing(state, (table, name, field)), sign * row[field]
            if unit.blend and unit.blend[0] == 1:  # Electrolysers are rated by their energy.
                unit = (display.second(table, field, "result") or unit).of(unit.blend)
            yield f"{text} {'takes' if given < 0 else 'gives'} {told(unit, abs(given))}"
    if len(node.traders) > 3:
        yield f"and {len(node.traders) - 3:,} more"


def edge_lines(display: Display, edge: Edge, value: str, result: Result | None) -> list[str]:
    row = result.state.get(edge.table, {}).get(edge.name) if result else None
    name = shortened(edge.name, LONGEST_ID) + " (built)" * edge.is_built
    if not result or not row or not row["flow"]:
        return [name]
    if ratio := row.get("c_ratio") or row.get("reduction_factor"):
        value = value or f"× {ratio:.2f}"
    value = value or told(display.flowing(result.state, (*edge[:2], "flow")), abs(row["flow"]))
    return [name, value, *_worths(display, edge.table, edge.name, result)]


def _worths(display: Display, table: str, name: str, result: Result | None) -> Iterator[str]:
    """The shadow prices of a component's limits, but for those that are zero."""
    for limit in result.binding if result else ():
        keys = path_keys(limit.path)
        if result and keys[:2] == (table, name) and limit.shadow_price:
            price, unit = display.shadow_price(result, limit)
            yield f"{keys[2]}: {'+' * (limit.shadow_price > 0)}{amount(price)} {unit}"
