"""Which ways gas may flow."""

import math

from gasblend.case.kinds import kind_of
from gasblend.case.records import Case, Edge, Storage, Transfer
from gasblend.case.schema import edge_tables


def with_free_directions(case: Case) -> Case:
    """Let gas flow either way in every edge that does not drive or throttle it."""
    passive = [table for table in edge_tables() if not kind_of(table).is_station]
    return case.replace(
        **{
            table: {name: row.replace(is_bidirectional=True) for name, row in rows.items()}
            for table in passive
            if (rows := getattr(case, table))
        }
    )


def flow_range(row: Edge | Transfer | Storage) -> tuple[float, float]:
    """The signed mass flows that an open edge allows, or the withdrawals of a two-way trader."""
    if isinstance(row, Transfer):
        return row.withdrawal_min, row.withdrawal_max
    if isinstance(row, Storage):
        return -row.injection_max, row.withdrawal_max
    low = -math.inf if row.flow_min is None else row.flow_min
    high = math.inf if row.flow_max is None else row.flow_max
    return (low if row.is_bidirectional else max(low, 0.0)), high
