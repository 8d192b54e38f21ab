"""Collects columns and rows into a program."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from teablend_dsl.diagnostics import Code, Mistake, Span, ceilings, deadline
from teablend_dsl.formulation.algebra.arrays import Ints, Twins, sums
from teablend_dsl.formulation.algebra.keys import Key
from teablend_dsl.formulation.algebra.linear import Linear, number, term
from teablend_dsl.formulation.algebra.program import (
    Columns,
    ConeConstraint,
    Entries,
    Kind,
    Label,
    Pool,
    Program,
    Row,
    RowDerivative,
    Statement,
)

RIGHT_SIDE = number(-1.0)


class Builder:
    """Starts empty, or adds to `base`."""

    def __init__(self, span: Span, base: Program | None = None) -> None:
        self._span, self._base = span, base
        self._keys = list(base.columns.keys) if base else []
        self._sizes: list[float] = base.columns.sizes.tolist() if base else []
        self._rows = list(base.rows) if base else []
        self._derivatives = list(base.derivatives) if base else []
        self.pools: list[Pool] = list(base.pools) if base else []
        self.cones: list[ConeConstraint] = list(base.cones) if base else []
        self._blocks: list[tuple[int, Kind, float, float, float]] = []
        self._pending: list[Linear] = []
        self._count = 0

    def columns(
        self, keys: Sequence[Key], kind: Kind, size: float, lower: float = 0.0, upper: float = math.inf
    ) -> Ints:
        self._add(keys, kind, size, lower, upper)
        return np.arange(len(self._keys) - len(keys), len(self._keys), dtype=np.int64)

    def column(
        self, key: Key, kind: Kind, size: float = 1.0, lower: float = 0.0, upper: float = math.inf
    ) -> int:
        self._add([key], kind, size, lower, upper)
        return len(self._keys) - 1

    def _add(self, keys: Sequence[Key], kind: Kind, size: float, lower: float, upper: float) -> None:
        self._keys += keys
        self._sizes += [size] * len(keys)
        self._blocks.append((len(keys), kind, lower, 1.0 if kind == Kind.BINARY else upper, size))

    def signed(self, key: Key, size: float) -> Linear:
        """A number of either sign. Every column is at least 0, so a second one stands for what lies below."""
        above = self.column(key, Kind.NUMBER, size)
        return term(above).minus(
            term(self.column(key._replace(detail=(*key.detail, "below")), Kind.NUMBER, size))
        )

    def row(
        self,
        label: Label,
        left: Linear,
        sense: str,
        rhs: float = 0.0,
        note: str | None = None,
        statement: Statement | None = None,
        period: int | None = None,
        derivative: Linear | None = RIGHT_SIDE,
        scenario: str | None = None,
    ) -> int:
        deadline.check()
        self._count += len(left.columns)
        if self._count > ceilings.COEFFICIENTS:
            message = f"the model needs more than {ceilings.COEFFICIENTS:,} coefficients"
            raise Mistake(
                Code.TOO_LARGE, self._span, message, "Split the plant, or plan fewer periods at a time."
            )
        self._rows.append(Row(label, sense, rhs - left.constant, note, statement, period, scenario))
        self._pending.append(left)
        if statement and derivative:
            self.depends(len(self._rows) - 1, statement, period, derivative)
        return len(self._rows) - 1

    def size_of(self, expression: Linear) -> float:
        """The usual size of its largest term."""
        terms = np.abs(expression.weights) * np.array(
            [self._sizes[each] for each in expression.columns.tolist()]
        )
        return max(float(terms.max(initial=0.0)), abs(expression.constant))

    def depends(self, row: int, statement: Statement, period: int | None, change: Linear) -> None:
        self._derivatives.append(RowDerivative(statement, period, row, change))

    def program(self) -> Program:
        """The program so far. More may be added afterwards."""
        counts, *fields = np.array(self._blocks, np.float64).reshape(-1, 5).T
        arrays = [np.repeat(field, counts.astype(np.int64)) for field in fields]
        entries = self._merged()
        if self._base:
            arrays = list(map(_joined, self._base.columns[1:], arrays))
            entries = Entries(*map(_joined, self._base.entries, entries))
        columns = Columns(tuple(self._keys), arrays[0].astype(np.int64, copy=False), *arrays[1:])
        self._base = Program(
            columns,
            tuple(self._rows),
            entries,
            tuple(self._derivatives),
            tuple(self.pools),
            tuple(self.cones),
        )
        self._blocks, self._pending = [], []
        return self._base

    def share_memory(self, other: "Builder", twins: Twins) -> None:
        if self._keys == other._keys:
            self._keys = list(other._keys)
        program = self.program()
        self._base = program._replace(
            columns=twins.in_all_of(program.columns), entries=twins.in_all_of(program.entries)
        )

    def _merged(self) -> Entries:
        parts = [Linear(), *self._pending]
        numbers = np.arange(len(self._rows) - len(parts), len(self._rows))
        rows = np.repeat(numbers, [len(part.columns) for part in parts])
        columns = np.concatenate([part.columns for part in parts])
        order = np.argsort(rows * len(self._keys) + columns, kind="stable")
        columns, values = columns[order], np.concatenate([part.weights for part in parts])[order]
        del order
        if not np.isfinite(values).all():
            message = "yields, prices and scores multiply to a number too large to hold"
            raise Mistake(
                Code.OVERFLOW, self._span, message, "Look for a yield that is far too small or large."
            )
        fresh = np.ones(len(rows), bool)
        fresh[1:] = (columns[1:] != columns[:-1]) | (rows[1:] != rows[:-1])
        if not fresh.all():
            group, rows, columns = np.cumsum(fresh) - 1, rows[fresh], columns[fresh]
            values, sizes = sums(group, values, len(rows)), sums(group, np.abs(values), len(rows))
            values[np.abs(values) < 1e-14 * sizes] = 0.0  # terms that cancel leave only rounding
        if values.all():
            return Entries(rows, columns, values)
        kept = values != 0
        return Entries(rows[kept], columns[kept], values[kept])


def _joined(first: Any, second: Any) -> Any:
    return np.concatenate([first, second]) if len(second) else first
