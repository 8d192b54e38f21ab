"""Linear expressions over columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, sums


class Linear(NamedTuple):
    """A column may appear more than once. The builder merges repeats in bulk."""

    columns: Ints = np.empty(0, np.int64)
    weights: Floats = np.empty(0)
    constant: float = 0.0

    def times(self, factor: float) -> Linear:
        return Linear(self.columns, self.weights * factor, self.constant * factor)

    def minus(self, other: Linear) -> Linear:
        return add([self, other.times(-1.0)])

    def shifted(self, columns: int) -> Linear:
        """The same, in a program that has so many columns before its own."""
        return Linear(self.columns + columns, self.weights, self.constant)

    def at(self, values: Floats) -> float:
        return float(self.weights @ values[self.columns]) + self.constant

    def dense(self, length: int) -> Floats:
        return sums(self.columns, self.weights, length)


def term(column: int, weight: float = 1.0) -> Linear:
    return Linear(np.array([column], np.int64), np.array([weight], np.float64))


def number(value: float) -> Linear:
    return Linear(constant=value)


def add(parts: Iterable[Linear]) -> Linear:
    listed = list(parts)
    if len(listed) < 2:
        return listed[0] if listed else Linear()
    columns, weights, constants = zip(*listed, strict=True)
    return Linear(np.concatenate(columns), np.concatenate(weights), sum(constants))
