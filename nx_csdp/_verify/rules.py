"""The rules in which `formats.py` states the type, shape and range of each stored field.

A rule is called with a value and the `Scope` that it stands in. It raises `verify`'s error, or
returns the value with every integer as a Python ``int`` and every array of them as ``int64``, so
that no checker computes in a narrower type.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from nx_csdp._verify.basics import expect

# The solver nests at most 100 splits. Far more would overflow Python's stack in the checker.
DEEPEST_NESTING = 128


class Scope(SimpleNamespace):
    """A field's path, and as attributes the sizes and earlier fields that its rule may refer to.

    It starts with all that the scope around it knows.
    """

    def __init__(self, path: str, outer: "Scope | None" = None, **known: Any) -> None:
        super().__init__(**(vars(outer) if outer else {}) | known | {"path": path})

    def expect(self, holds: Any, fault: str) -> None:
        expect(holds, f"{self.path} is malformed, or is for another request: {fault}")

    def value_of(self, limit: "Limit") -> Any:
        return limit(self) if callable(limit) else limit


Rule = Callable[[Any, Scope], Any]
# A number, one for each column of an array, or a function of the scope that gives either.
Limit = float | Sequence[float] | Callable[[Scope], Any] | None
OUT_OF_RANGE = "a number is too large or too small"


@dataclass(frozen=True)
class Integer:
    """From ``low`` to below ``stop``."""

    low: Limit = -math.inf
    stop: Limit = math.inf

    def __call__(self, value: Any, scope: Scope) -> int:
        scope.expect(type(value) is int or isinstance(value, np.signedinteger), "it is no integer")
        is_within = scope.value_of(self.low) <= int(value) < scope.value_of(self.stop)
        scope.expect(is_within, OUT_OF_RANGE)
        return int(value)


def real(value: Any, scope: Scope) -> float:
    """A finite float, or an integer of any size."""
    if not isinstance(value, float):
        return Integer()(value, scope)
    scope.expect(math.isfinite(value), "it is not finite")
    return float(value)


def flag(value: Any, scope: Scope) -> bool:
    scope.expect(isinstance(value, bool | np.bool_), "it is neither True nor False")
    return bool(value)


def text(value: Any, scope: Scope) -> str:
    scope.expect(type(value) is str, "it is no string")
    return value


@dataclass(frozen=True)
class Array:
    """``kinds`` lists NumPy's letters for the types allowed. A length of None may be any."""

    shape: tuple[Limit, ...]
    kinds: str

    def __call__(self, value: Any, scope: Scope) -> Any:
        is_array = type(value) is np.ndarray and value.ndim == len(self.shape)
        scope.expect(is_array and value.dtype.kind in self.kinds, "it is no array of its kind")
        for length, limit in zip(value.shape, self.shape, strict=True):
            scope.expect(scope.value_of(limit) in (None, length), f"it has the shape {value.shape}")
        if value.dtype == object:
            scope.expect(set(map(type, value.flat)) <= {int}, "an entry is no integer")
        return value


@dataclass(frozen=True)
class Integers:
    """An array with entries from ``low`` to below ``stop``. ``fault`` describes any other."""

    shape: tuple[Limit, ...]
    low: Limit
    stop: Limit
    fault: str = OUT_OF_RANGE
    distinct: bool = False

    def __call__(self, value: Any, scope: Scope) -> Any:
        value = Array(self.shape, "i")(value, scope).astype(np.int64, copy=False)
        is_within = (value >= scope.value_of(self.low)) & (value < scope.value_of(self.stop))
        scope.expect(is_within.all(), self.fault)
        scope.expect(not self.distinct or len(np.unique(value)) == value.size, "it repeats a node")
        return value


@dataclass(frozen=True)
class Names:
    """A sequence of the caller's labels or keys."""

    length: Limit

    def __call__(self, value: Any, scope: Scope) -> Any:
        scope.expect(isinstance(value, list | tuple | range), "it is no sequence")
        length = scope.value_of(self.length)
        scope.expect(len(value[: length + 1]) == length, f"its length is not {length}")
        return value


@dataclass(frozen=True)
class Each:
    """A list or tuple of any length."""

    rule: Rule

    def __call__(self, value: Any, scope: Scope) -> Any:
        scope.expect(type(value) in (list, tuple), "it is no list")
        inner = Scope(f"{scope.path}[]", scope)
        return type(value)(self.rule(item, inner) for item in value)


@dataclass(frozen=True)
class Maybe:
    rule: Rule

    def __call__(self, value: Any, scope: Scope) -> Any:
        return None if value is None else self.rule(value, scope)


class Record:
    """A dict with exactly these fields, which are checked in this order.

    ``conditions`` relate the fields to each other. Each is keyed by the fault that it rules out.
    """

    def __init__(
        self, conditions: Mapping[str, Callable[[Scope], Any]] | None = None, /, **fields: Rule
    ) -> None:
        self.fields, self.conditions = fields, conditions or {}

    def __call__(self, value: Any, scope: Scope) -> Any:
        is_whole = type(value) is dict and value.keys() == self.fields.keys()
        scope.expect(is_whole, f"it must have the fields {', '.join(self.fields)}")
        inner, checked = Scope(scope.path, scope), {}
        for name, rule in self.fields.items():
            checked[name] = rule(value[name], Scope(f"{scope.path}.{name}", inner))
            setattr(inner, name, checked[name])
        for fault, holds in self.conditions.items():
            scope.expect(holds(inner), fault)
        return checked


class Row(Record):
    """As a `Record`, but stored as a tuple."""

    def __call__(self, value: Any, scope: Scope) -> Any:
        scope.expect(type(value) is tuple and len(value) == len(self.fields), "it is no full row")
        return tuple(super().__call__(dict(zip(self.fields, value, strict=True)), scope).values())


@dataclass(frozen=True)
class ByKind:
    """The record that the field ``kind`` names."""

    records: Mapping[str, Rule]

    def __call__(self, value: Any, scope: Scope) -> Any:
        kind = value.get("kind") if type(value) is dict else None
        scope.expect(type(kind) is str and kind in self.records, "it is of an unknown kind")
        return self.records[value["kind"]](value, scope)


@dataclass(frozen=True)
class ByField:
    """The first of some records whose telling field is present. They may hold each other.

    The scope's ``seen`` keeps any dict from coming twice: records that shared their parts would
    take exponential time to check.
    """

    records: Mapping[str, Rule]

    def __call__(self, value: Any, scope: Scope) -> Any:
        present = [name for name in self.records if type(value) is dict and name in value]
        scope.expect(present, "it is of an unknown kind")
        scope.expect(id(value) not in scope.seen, "it comes twice")
        scope.expect(scope.path.count(".") < DEEPEST_NESTING, "it is nested too deeply")
        scope.seen.add(id(value))
        return self.records[present[0]](value, scope)
