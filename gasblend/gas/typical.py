"""Gases that a case may name without defining them. Cases rely on them, so none may change."""

from gasblend.case.records import GasType

TYPICAL_GASES = {
    "methane": GasType(composition={"methane": 1}),
    "hydrogen": GasType(composition={"hydrogen": 1}),
    "nitrogen": GasType(composition={"nitrogen": 1}),
}
