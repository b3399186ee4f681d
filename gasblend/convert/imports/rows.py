"""Values of a foreign file, read as the type they must have or refused with their place."""

from collections.abc import Mapping
from typing import Any, NoReturn

from gasblend.case.findings import CaseError, error, nearest, show
from gasblend.convert.scalars import to_boolean, to_id, to_number

LARGEST = 1e30
"""Beyond this a number means "unlimited", and arithmetic on it could overflow."""


class Row:
    """The named values of one component. It remembers which were asked for.

    A method that takes several names uses the first that has a value.
    """

    def __init__(self, values: Any, place: str, places: Mapping[str, str] | None = None) -> None:
        self.place = place
        self._places = places or {}
        self.values: Mapping[str, Any] = as_object(values, place)
        self.asked: set[str] = set()

    def fail(self, name: str, demand: str) -> NoReturn:
        message = f"{name} is {show(self.values.get(name))}, but must be {demand}."
        place = self._places.get(name, self.place)
        if isinstance(self.values.get(name), int | float):
            raise CaseError(error("out-of-range", (), message, place))
        raise CaseError(error("wrong-type", (), message, place))

    def find(self, *names: str) -> str | None:
        self.asked.update(names)
        for name in names:
            if self.values.get(name) is not None:
                return name
        return None

    def need(self, *names: str) -> str:
        if (name := self.find(*names)) is None:
            match = nearest(names[0], (k for k in self.values if k not in self.asked), 0.7)
            advice = f" Is it misspelt as {show(match)}?" if match else ""
            message = f"{' or '.join(names)} is missing.{advice}"
            raise CaseError(error("missing-field", (), message, self.place))
        return name

    def number(self, *names: str, scale: float = 1) -> float:
        name = self.need(*names)
        value = to_number(self.values[name])
        if not abs(value) < LARGEST:
            self.fail(name, "a finite number")
        return value * scale

    def positive(self, *names: str, default: float | None = None) -> float:
        if default is not None and self.find(*names) is None:
            return default
        value = self.number(*names)
        if value < 1 / LARGEST:
            self.fail(self.need(*names), "above 0")
        return value

    def optional(self, *names: str, scale: float = 1) -> float | None:
        return None if self.find(*names) is None else self.number(*names, scale=scale)

    def limit(self, *names: str, scale: float = 1, unlimited: float = LARGEST) -> float | None:
        """A bound, or None if it is absent or so large that it stands for no bound."""
        name = self.find(*names)
        if name is None or abs(to_number(self.values[name]) * scale) >= unlimited:
            return None
        return self.number(name, scale=scale)

    def flag(self, *names: str, default: bool | None = None) -> bool:
        if default is not None and self.find(*names) is None:
            return default
        name = self.need(*names)
        if (value := to_boolean(self.values[name])) is None:
            self.fail(name, "1 or 0")
        return value

    def choice(self, name: str, allowed: tuple[int, ...], default: int) -> int:
        value = self.optional(name)
        if value is not None and value not in allowed:
            self.fail(name, f"one of {', '.join(map(str, allowed))}")
        return default if value is None else int(value)

    def id(self, *names: str) -> str:
        name = self.need(*names)
        value = self.values[name]
        is_whole = type(value) is int or (isinstance(value, float) and value.is_integer())
        if not (is_whole or (isinstance(value, str) and value)):
            self.fail(name, "an id")
        return to_id(value)

    def text(self, *names: str) -> str | None:
        """A label, if there is one."""
        name = self.find(*names)
        value = None if name is None else self.values[name]
        is_label = isinstance(value, str | int | float) and value == value
        return (str(value).strip() or None) if is_label else None

    def unread(self) -> list[str]:
        return [k for k, value in self.values.items() if k not in self.asked and value is not None]


def as_object(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        message = f"{show(value)} must be an object, in braces."
        raise CaseError(error("wrong-type", (), message, place))
    return value
