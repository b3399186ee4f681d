"""Immutable containers, and the base class of the records."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, NoReturn, Self, TypeVar, dataclass_transform

V = TypeVar("V")


def remembered(derive: Callable[..., V]) -> Callable[..., V]:
    """Keep a function's answer on its first argument: a case or a table, which cannot change.

    The answer is shared, so nobody may change it.
    """

    @wraps(derive)
    def recall(owner: Any, *rest: object) -> V:
        if not hasattr(owner, "derived"):
            object.__setattr__(owner, "derived", {})
        if (key := (derive, *rest)) not in owner.derived:
            owner.derived[key] = derive(owner, *rest)
        return owner.derived[key]

    return recall


def _refuse(self: object, *args: object, **kwargs: object) -> NoReturn:
    raise TypeError("A case cannot be changed in place; use replace() or gasblend.edit().")


class FrozenDict(dict[str, V]):
    """A dict that cannot be changed. Unlike a mapping proxy, it pickles and dumps as JSON."""

    __slots__ = ("derived",)
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))


class FrozenList(list[V]):
    """A list that cannot be changed. Unlike a tuple, it equals the list it was made from."""

    __slots__ = ()
    __setitem__ = __delitem__ = __iadd__ = __imul__ = append = clear = extend = _refuse
    insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


def freeze(value: Any) -> Any:
    if isinstance(value, FrozenDict | FrozenList):
        return value
    if isinstance(value, dict):
        return FrozenDict({key: freeze(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return FrozenList(freeze(item) for item in value)
    return value


def thaw(value: Any) -> Any:
    """A plain, independent copy of a record or a container."""
    if isinstance(value, Record):
        value = vars(value)
    if isinstance(value, dict):
        return {
            key: item if isinstance(item, float | str | int) else thaw(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [thaw(item) for item in value]
    return value


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Record:
    """An immutable record that remembers which of its fields were stated.

    The stated fields are the instance's ``vars()`` and the defaults are class attributes, so
    a file is written back with just the fields it came with. Equality compares values.
    """

    __slots__ = ("__dict__", "__weakref__", "derived", "is_parsed")
    field_names: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls.field_names = (*cls.field_names, *cls.__annotations__)

    def __init__(self, **stated: Any) -> None:
        cls = type(self)
        stated = {name: freeze(value) for name, value in stated.items() if value is not None}
        if unknown := [name for name in stated if name not in cls.field_names]:
            raise TypeError(f"{cls.__name__} has no field {', '.join(unknown)}.")
        if missing := [n for n in cls.field_names if n not in stated and not hasattr(cls, n)]:
            raise TypeError(f"{cls.__name__} needs {', '.join(missing)}.")
        vars(self).update(stated)

    def replace(self, **changes: Any) -> Self:
        """A copy with other values, unchecked; None returns a field to its default."""
        return type(self)(**{**vars(self), **changes})

    def to_dict(self) -> dict[str, Any]:
        """The stated fields, as plain JSON data."""
        return thaw(self)

    __setattr__ = __delattr__ = _refuse

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return vars(self) == vars(other) or all(
            getattr(self, name) == getattr(other, name) for name in self.field_names
        )

    def __hash__(self) -> int:
        values = (getattr(self, name) for name in self.field_names)
        return hash(tuple(value for value in values if not isinstance(value, dict | list)))

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            is_long = isinstance(value, dict) and len(value) > 3
            return f"<{len(value)} entries>" if is_long else repr(value)

        stated = ", ".join(f"{name}={brief(value)}" for name, value in vars(self).items())
        return f"{type(self).__name__}({stated})"


def scenario_of(case: Record) -> str | None:
    """The id of the scenario that was applied to a case. It is no field; results tell it."""
    return getattr(case, "applied_scenario", None)


def of_scenario(new_case: V, name: str | None) -> V:
    object.__setattr__(new_case, "applied_scenario", name)
    return new_case
