"""Numbers as the planner stated them. Each is evaluated, and holds one value per period."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Span

Series: TypeAlias = tuple[float, ...]
# As a part of an amount: how far a sum of figures from a table may miss it, and still mean it.
ROUNDING = 1e-6


class Tolerance(NamedTuple):
    """How far a number may be missed: in its own unit, or as a part of it."""

    values: Series
    is_relative: bool = False

    def of(self, numbers: Series) -> Series:
        if not self.is_relative:
            return self.values
        pairs = zip(self.values, numbers, strict=True)
        return tuple(part * abs(number) if number < math.inf else 0.0 for part, number in pairs)

    @property
    def parts(self) -> Series | None:
        return self.values if self.is_relative else None


class Stated(NamedTuple):
    """A number, with where and how it was written."""

    values: Series
    span: Span
    listed: bool = False
    percent: bool = False
    tolerance: Series | None = None
    """How far it may be missed, in its own unit."""
    tolerance_parts: Series | None = None
    """If the tolerance is in per cent of the number, and so moves with it."""
    portions: Series | None = None
    """If it was written for one portion. The values are for all of them."""

    def with_tolerance(self, tolerance: Tolerance) -> "Stated":
        return self._replace(tolerance=tolerance.of(self.values), tolerance_parts=tolerance.parts)


class Range(NamedTuple):
    low: Series
    high: Series
    span: Span
    listed: bool = False
    low_span: Span | None = None
    """In a table, the least may have a cell of its own."""
    tolerances: tuple[Series, Series] | None = None
    """Below the low end, and above the high one."""
    tolerance_parts: Series | None = None
    done: float = 0.0
    """What history has already taken off the ends as they were written."""
    portions: Series | None = None
    """If it was written for one portion. The ends are for all of them."""

    def less(self, done: float) -> "Range":
        """What is left. A crumb of the rounding counts as nothing."""
        low, high = (
            tuple(end - done if done < end * (1 - ROUNDING) else 0.0 for end in ends)
            for ends in (self.low, self.high)
        )
        tolerances = self.tolerances
        if tolerances and done > self.high[0]:  # some of the tolerance is used too
            rest = max(0.0, self.most(0) - done)
            tolerances = (0.0,) * len(low), (rest,) * len(low)
        return self._replace(low=low, high=high, tolerances=tolerances, done=done)

    def with_tolerance(self, tolerance: Tolerance) -> "Range":
        ends = tolerance.of(self.low), tolerance.of(self.high)
        return self._replace(tolerances=ends, tolerance_parts=tolerance.parts)

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def most(self, period: int) -> float:
        return self.high[period] + (self.tolerances[1][period] if self.tolerances else 0.0)


class ScopedValue(NamedTuple):
    """A field with its `for` variants. Values for groups are already spread over their members."""

    plain: Stated | None
    by_product: Mapping[str, Stated]
    by_source: Mapping[str, Stated]
    by_pair: Mapping[tuple[str, str], Stated]

    def stated(self, source: str, product: str) -> Stated | None:
        return (
            self.by_pair.get((source, product))
            or self.by_source.get(source)
            or self.by_product.get(product)
            or self.plain
        )


def value_of(stated: Stated | None, period: int, otherwise: float = 0.0) -> float:
    return stated.values[period] if stated else otherwise


def most_of(stated: Stated | None, period: int, otherwise: float = 0.0) -> float:
    """With all of its tolerance."""
    return value_of(stated, period, otherwise) + (
        stated.tolerance[period] if stated and stated.tolerance else 0.0
    )


def times(left: Series, right: Series) -> Series:
    return tuple(a * b for a, b in zip(left, right, strict=True))
