"""Powers of ten that keep a file's numbers where LP readers take them at face value."""

import math
from typing import NamedTuple

import numpy as np

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.formulation.algebra.arrays import Floats, extremes
from teablend_dsl.formulation.algebra.program import Kind, Program

_WIDEST_ROW = 1e12


class Scaling(NamedTuple):
    """A coefficient in the file is the program's, times its row's and its column's factor."""

    unit: float
    rows: Floats
    columns: Floats


def amount_unit(usual_amount: float, fuzzy: bool) -> float:
    """A fuzzy goal lies in 0..1, so one kilogram would move it by less than a solver can see."""
    if not fuzzy and 1e-1 <= usual_amount < 1e6:
        return 1.0
    return float(10.0 ** math.floor(math.log10(usual_amount)))


def scaling(program: Program, unit: float, whole: Span) -> Scaling:
    rows, columns, values = program.entries
    is_amount = program.columns.kinds <= Kind.AMOUNT
    column_factors = np.where(is_amount, unit, 1.0)
    factors = np.ones(len(program.rows))
    sizes = np.abs(values)
    if unit != 1:
        factors[rows[is_amount[columns]]] = 1 / unit
        sizes *= column_factors[columns] * factors[rows]
    least, most = extremes(rows, sizes, len(factors))
    awkward = (least < 1e-6) | (most > 1e9)
    factors[awkward] *= 10.0 ** -np.round((np.log10(least[awkward]) + np.log10(most[awkward])) / 2)
    for index in np.flatnonzero(most > _WIDEST_ROW * least)[:1]:
        row = program.rows[index]
        message = (
            f"the numbers of one row run from {least[index]:.0e} to {most[index]:.0e}, too far for a solver"
        )
        hint = f"The row is `{' '.join(row.label)}`. Round its tiniest numbers to 0, or change a unit."
        raise Mistake(Code.WIDE_RANGE, row.statement.span if row.statement else whole, message, hint)
    return Scaling(unit, factors, column_factors)
