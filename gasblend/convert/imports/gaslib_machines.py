"""The machines of a GasLib .cs file, as a head limit and an efficiency for each station."""

import math
import re
from statistics import fmean
from typing import NamedTuple

from gasblend.case.findings import CaseError, did_you_mean, error, show
from gasblend.convert.imports.draft import Draft, Fields, stated
from gasblend.convert.imports.gaslib_files import Item

_LEFT_OUT = re.compile(
    r"(surge|choke)line.*|.*Measurements|efficiencyOfChokeline|drives?|speedM..|operatingVolume"
    r"|maximal(Torque|CompressionRatio)|additionalReductionVolFlow|nominalSpeed|confId|stageNr|nrOf.*"
)
"""What the note on the machines covers."""


class _Machine(NamedTuple):
    head: float
    """The most, in J/kg."""
    efficiency: float


def read_machines(draft: Draft, root: Item | None) -> None:
    stations, described = draft.table("compressor"), set()
    for item in root.children("compressorStation") if root else ():
        with draft.collecting():
            key = item.attributes.id("id")
            if key in described:
                message = f"{show(key)} is described twice. Remove one."
                raise CaseError(error("duplicate-id", (), message, item.place))
            described.add(key)
            if key in stations:
                stations[key] |= _station(draft, item)
            else:
                draft.depart("The network lacks these stations of the .cs file", key)
    if root:
        _leave(draft, root)
    for key in stations:
        draft.assume(
            "A station is one compressor with no power limit and a ratio of up to pressureOutMax / "
            "pressureInMin"
        )
        if key not in described:
            draft.assume("No .cs file describes these, so they have no head limit or losses", key)


def _station(draft: Draft, station: Item) -> Fields:
    items = {item.attributes.id("id"): item for item in station.children("compressors", "*")}
    machines = {key: _machine(draft, item) for key, item in items.items()}
    if not machines:
        raise CaseError(error("missing-field", (), "<compressors> is missing.", station.place))

    def head(item: Item) -> float:
        if item.kind == "configuration":
            found = sum(map(head, item.children("stage")))
        elif item.kind == "stage":  # Machines in parallel work between the same two pressures.
            found = min(map(head, item.children("compressor")), default=0)
        elif (key := item.attributes.id("id")) in machines:
            found = machines[key].head
        else:
            message = f"The station has no machine {show(key)}.{did_you_mean(key, machines)}"
            raise CaseError(error("unknown-component", (), message, item.place))
        _leave(draft, item)
        return found

    heads = map(head, station.children("configurations", "configuration"))
    most = max(heads, default=0) or max(machine.head for machine in machines.values())
    _leave(draft, station)
    draft.assume(
        "The .cs file gives a station its highest head and its best efficiency. Its limits on flow "
        "and speed, and its drives with their power and fuel, are not read"
    )
    if math.isinf(most):
        message = "These can run on pistons, whose ratio and torque are not read, and have no head"
        draft.assume(f"{message} limit", station.attributes.id("id"))
    return stated(
        head_max=None if math.isinf(most) else round(most, 1),
        efficiency=round(fmean(machine.efficiency for machine in machines.values()), 4),
    )


def _machine(draft: Draft, item: Item) -> _Machine:
    if item.kind == "pistonCompressor":
        machine = _Machine(math.inf, item.quantity("adiabaticEfficiency"))
    elif item.kind == "turboCompressor":
        slow, fast = (item.quantity(n, "speed", positive=True) for n in ("speedMin", "speedMax"))
        best = _peak(item, "eta_ad_isoline_coeff", (slow + fast) / 2)
        machine = _Machine(1e3 * _peak(item, "n_isoline_coeff", fast), min(best, 1))
    else:
        advice = did_you_mean(item.kind, ("turboCompressor", "pistonCompressor"))
        message = f"gasblend has no model of a <{item.kind}>.{advice}"
        raise CaseError(error("unsupported-component", (), message, item.place))
    _leave(draft, item)
    return machine


def _peak(item: Item, name: str, speed: float) -> float:
    """The top of a characteristic diagram's line for one speed, a parabola in the flow."""
    level, slope, bend = (
        sum(item.quantity(f"{name}_{3 * i + j + 1}") * speed**j for j in range(3)) for i in range(3)
    )
    rise = max(slope, 0)
    top = level - rise**2 / (4 * bend) if bend < 0 else level
    if top <= 0 or bend > 0 or (rise and not bend):
        message = f"By <{name}_1> to _9, the line for {speed:g} /min has no top above 0."
        raise CaseError(error("out-of-range", (), f"{message} Check their order.", item.place))
    return top


def _leave(draft: Draft, item: Item) -> None:
    draft.leave(f"<{item.kind}>", (n for n in item.unread() if not _LEFT_OUT.fullmatch(n)))
