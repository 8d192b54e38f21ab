"""Frozen dataclasses that are quick to define.

`dataclass` compiles six methods for each class, which for all of ours would take a tenth of a small solve.
Four of them are shared here.
"""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: _Class) -> _Class:
    """As `@dataclass(frozen=True)`, for plain fields: no `__post_init__`, `InitVar` or `kw_only`."""
    return _with_methods(cls, __init__=_init, __repr__=_shown, __eq__=_equals, __hash__=_hash)


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def frozen_entity(cls: _Class) -> _Class:
    """The same with `eq=False`: each is equal only to itself."""
    return _with_methods(cls, __init__=_init, __repr__=_shown)


def _with_methods(cls: _Class, **methods: Callable[..., Any]) -> _Class:
    for name, method in methods.items():
        setattr(cls, name, vars(cls).get(name) or method)
    # Without one, `dataclass` makes a docstring from the signature, which is as slow again.
    cls.__doc__ = cls.__doc__ or cls.__name__
    dataclass(frozen=True, init=False, eq=False, repr=False)(cls)
    return cls


class _Layout(NamedTuple):
    defaults: dict[str, Any]
    """Of every field, in order. MISSING where there is none."""
    undefaulted: list[tuple[str, Any]]
    """Those others, each with its factory or MISSING."""
    compared: Callable[[Any], Any]


@cache
def _layout(cls: type) -> _Layout:
    return _Layout(
        {each.name: each.default for each in fields(cls)},
        [(each.name, each.default_factory) for each in fields(cls) if each.default is MISSING],
        attrgetter("__class__", *(each.name for each in fields(cls) if each.compare)),
    )


def _init(self: Any, /, *values: Any, **named: Any) -> None:
    (defaults, undefaulted, _), own = _layout(self.__class__), vars(self)
    given = dict(zip(defaults, values, strict=False), **named)
    own |= defaults
    own |= given
    if len(given) < len(values) + len(named) or len(own) > len(defaults):
        raise TypeError(f"{type(self).__name__} takes each of these once at most: {', '.join(defaults)}")
    for name, factory in undefaulted:
        if name not in given:
            if factory is MISSING:
                raise TypeError(f"{type(self).__name__} needs `{name}`")
            own[name] = factory()


def _equals(self: Any, other: Any) -> Any:
    compared = _layout(self.__class__).compared
    return compared(self) == compared(other) if type(self) is type(other) else NotImplemented


def _hash(self: Any) -> int:
    return hash(_layout(self.__class__).compared(self))


def _shown(self: Any) -> str:
    parts = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(parts)})"
