"""Frozen dataclasses that are quick to define.

`dataclass` compiles six methods for each class, which for all of ours would take a tenth of a small solve.
The three that only read the fields are shared here.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: _Class) -> _Class:
    """As `@dataclass(frozen=True)`."""
    for name, method in (("__eq__", _equals), ("__hash__", _hash), ("__repr__", _shown)):
        setattr(cls, name, vars(cls).get(name) or method)
    # Without one, `dataclass` makes a docstring from the signature, which is as slow again.
    cls.__doc__ = cls.__doc__ or cls.__name__
    dataclass(frozen=True, eq=False, repr=False)(cls)
    return cls


@cache
def _getter(cls: type) -> Callable[[Any], Any]:
    return attrgetter("__class__", *(each.name for each in fields(cls) if each.compare))


def _compared(one: Any) -> Any:
    return _getter(one.__class__)(one)


def _equals(one: Any, other: Any) -> Any:
    if type(one) is not type(other):
        return NotImplemented
    return _compared(one) == _compared(other)


def _hash(one: Any) -> int:
    return hash(_compared(one))


def _shown(one: Any) -> str:
    parts = (f"{each.name}={getattr(one, each.name)!r}" for each in fields(one) if each.repr)
    return f"{type(one).__qualname__}({', '.join(parts)})"
