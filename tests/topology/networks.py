"""Small cases, written briefly."""

import gasblend

PIPE = {"length": 10_000, "diameter": 0.5, "friction_factor": 0.01}
EDGE_FIELDS = {
    "pipe": PIPE,
    "compressor": {"c_ratio_max": 1.4},
    "short_pipe": {},
    "valve": {},
    "regulator": {},
    "resistor": {"drag": 5, "diameter": 0.5},
    "loss_resistor": {"p_loss": 50_000},
}


def network(arcs="A>B B>C", receipts="A", deliveries="C", slacks="A", junctions="", **tables):
    """``A>B`` is the one-way pipe AB, ``A-B`` a bidirectional one, ``valve:A>B`` a valve.

    The receipt at A is SA and the delivery at C is DC. ``tables`` add rows or change fields.
    """
    data = {"format": "gasblend-case", "version": "1.1", "junction": {}}
    names = [*junctions.split(), *receipts.split(), *deliveries.split(), *slacks.split()]
    for arc in arcs.split():
        table, _, ends = arc.rpartition(":")
        start, end = ends.replace("-", ">").split(">")
        row = {"fr_junction": start, "to_junction": end, **EDGE_FIELDS[table or "pipe"]}
        if "-" in ends:
            row["is_bidirectional"] = True
        data.setdefault(table or "pipe", {})[start + end] = row
        names += [start, end]
    data["junction"] = {name: {"p_min": 3e6, "p_max": 6e6} for name in sorted(names)}
    for name in slacks.split():
        data["junction"][name]["slack_pressure"] = 5e6
    data["receipt"] = {f"S{name}": {"junction_id": name} for name in receipts.split()}
    data["delivery"] = {f"D{n}": {"junction_id": n, "energy_max": 100} for n in deliveries.split()}
    for table, rows in tables.items():
        if table in ("requires_slack", "gas", "compression"):
            data[table] = rows
            continue
        for name, changes in rows.items():
            row = data.setdefault(table, {}).get(name, {}) | changes
            data[table][name] = {key: value for key, value in row.items() if value is not None}
    return data


def fixed(energy):
    return {"energy_max": None, "energy_fixed": energy}


def by_mass(mass):
    return {"energy_max": None, "withdrawal_fixed": mass}


def hydrogen(junction, **fields):
    return {"junction_id": junction, "h2_fraction": 1, **fields}


def summary(data):
    return [f"{f.severity} {f.code} {f.path}" for f in gasblend.validate(data)]
