"""What a cell is worth in terms of the changing cells: a sum of them, or one sum over another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

CONSTANT = -1
Sum = Mapping[int, float]
"""A weight for each changing cell, by its number, and the constant."""
_ONE: Sum = {CONSTANT: 1.0}


class NotFollowedError(Exception):
    """Its text says why, and ends a sentence that starts with a cell."""


class Ratio(NamedTuple):
    above: Sum
    below: Sum = _ONE

    @property
    def number(self) -> float | None:
        """If it depends on no changing cell."""
        return self.above.get(CONSTANT, 0.0) if self.is_linear and not weights_of(self.above) else None

    @property
    def is_linear(self) -> bool:
        return self.below == _ONE

    def at(self, values: Sequence[float]) -> float:
        above, below = (value_at(each, values) for each in self)
        return above / below if below else math.nan


def constant(number: float) -> Ratio:
    return Ratio({CONSTANT: number})


def weights_of(form: Sum) -> dict[int, float]:
    return {cell: weight for cell, weight in form.items() if cell != CONSTANT and weight}


def value_at(form: Sum, values: Sequence[float]) -> float:
    return sum(weight * (1.0 if cell == CONSTANT else values[cell]) for cell, weight in form.items())


def scaled(form: Sum, factor: float) -> Sum:
    return {cell: weight * factor for cell, weight in form.items()}


def _summed(forms: Iterable[Sum]) -> Sum:
    found: dict[int, float] = {}
    for form in forms:
        for cell, weight in form.items():
            before = found.get(cell, 0.0)
            found[cell] = 0.0 if abs(before + weight) <= 1e-14 * abs(weight) else before + weight
    return found


def _factor(form: Sum, other: Sum) -> float | None:
    """What `other` must be multiplied by to give `form`, if anything does."""
    cell = max(other, key=lambda each: abs(other[each]), default=CONSTANT)
    factor = form.get(cell, 0.0) / other[cell] if other.get(cell) else None
    is_so = factor is not None and all(
        math.isclose(form.get(each, 0.0), factor * other.get(each, 0.0), rel_tol=1e-11)
        for each in {*form, *other}
    )
    return factor if is_so else None


def total(parts: Sequence[Ratio]) -> Ratio:
    below = next((each.below for each in parts if not each.is_linear), _ONE)

    def above(part: Ratio) -> Sum:
        if part.below == below:
            return part.above
        if part.number is not None:
            return scaled(below, part.number)
        if factor := _factor(below, part.below):
            return scaled(part.above, factor)
        raise NotFollowedError("adds ratios that have different denominators")

    return Ratio(_summed(map(above, parts)), below)


def product(left: Ratio, right: Ratio) -> Ratio:
    for one, other in ((left, right), (right, left)):
        if one.number is not None:
            return Ratio(scaled(other.above, one.number), other.below) if one.number else constant(0.0)
    for one, other in ((left, right), (right, left)):
        # A share times the whole is an amount again.
        if not one.is_linear and (factor := _factor(other.above, one.below)):
            return Ratio(scaled(one.above, factor), other.below)
    raise NotFollowedError("multiplies changing cells with each other")


def quotient(left: Ratio, right: Ratio) -> Ratio:
    if right.number == 0:
        raise NotFollowedError("divides by 0")
    if right.number is not None:
        return product(left, constant(1 / right.number))
    if factor := _factor(right.below, left.below):
        return Ratio(scaled(left.above, factor), right.above)
    raise NotFollowedError("divides ratios that have different denominators")


def difference(left: Ratio, right: Ratio) -> Ratio:
    return total([left, product(right, constant(-1.0))])
