"""The matrix as it would be if the planner had written another number, by each row's derivative in it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from teablend_dsl.formulation.algebra.program import Program, RowDerivative, Statement
from teablend_dsl.solver.matrix import Matrix


def by_statement(program: Program) -> dict[Statement, list[RowDerivative]]:
    found: dict[Statement, list[RowDerivative]] = {}
    for derivative in program.derivatives:
        found.setdefault(derivative.statement, []).append(derivative)
    for statement, derivatives in list(found.items()):
        # An exact number with a tolerance has a row for each side, and moves both.
        twin = replace(statement, sense="<=") if statement.sense == ">=" and statement.tolerance else None
        if twin and twin in found and found[twin][0].statement.values == statement.values:
            found[statement], found[twin] = [*derivatives, *found[twin]], [*found[twin], *derivatives]
    return found


def moved(
    matrix: Matrix, derivatives: Iterable[RowDerivative], changes: Mapping[int | None, float]
) -> Matrix:
    """`changes` holds how far the number rises in each period."""
    parts = [
        (derivative.row, derivative.change.times(_along_curve(derivative, changes[derivative.period])))
        for derivative in derivatives
        if changes.get(derivative.period)
    ]
    lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    for row, change in parts:
        lower[row] -= change.constant
        upper[row] -= change.constant
    matrix = matrix._replace(row_lower=lower, row_upper=upper)
    if not any(len(change.columns) for _, change in parts):
        return matrix
    return matrix.with_entries(
        np.concatenate([np.full(len(change.columns), row) for row, change in parts]),
        np.concatenate([change.columns for _, change in parts]),
        np.concatenate([change.weights for _, change in parts]),
    )


def _along_curve(derivative: RowDerivative, change: float) -> float:
    curve, old = derivative.statement.curve, derivative.statement.values[derivative.period or 0]
    return curve.index(max(old + change, 1e-9 * old)) - curve.index(old) if curve else change
