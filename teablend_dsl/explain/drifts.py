"""The model as it would be if the planner had written another number."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from teablend_dsl.formulation.algebra.program import Drift, Program, Statement
from teablend_dsl.solver.matrix import Matrix


def by_statement(program: Program) -> dict[Statement, list[Drift]]:
    found: dict[Statement, list[Drift]] = {}
    for drift in program.drifts:
        found.setdefault(drift.statement, []).append(drift)
    for statement, drifts in list(found.items()):
        # An exact number with a tolerance has a row for each side, and moves both.
        twin = replace(statement, sense="<=") if statement.sense == ">=" and statement.tolerance else None
        if twin and twin in found and found[twin][0].statement.values == statement.values:
            found[statement], found[twin] = [*drifts, *found[twin]], [*found[twin], *drifts]
    return found


def moved(matrix: Matrix, drifts: Iterable[Drift], changes: Mapping[int | None, float]) -> Matrix:
    """`changes` holds how far the number rises in each period."""
    parts = [
        (drift.row, drift.change.times(_along_curve(drift, changes[drift.period])))
        for drift in drifts
        if changes.get(drift.period)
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


def _along_curve(drift: Drift, change: float) -> float:
    curve, old = drift.statement.curve, drift.statement.values[drift.period or 0]
    return curve.index(max(old + change, 1e-9 * old)) - curve.index(old) if curve else change
