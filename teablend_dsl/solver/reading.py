"""Has HiGHS read an LP file, and takes the model back out of it."""

from collections.abc import Sequence
from pathlib import Path

import highspy
import numpy as np

from teablend_dsl.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs import new_highs
from teablend_dsl.solver.matrix import Matrix, SolverError


def read_lp(
    path: Path,
    clock: Clock,
    names: tuple[Sequence[str], Sequence[str]],
    factors: tuple[Floats, Floats],
    sizes: Floats,
    optional: Mask,
) -> tuple[Matrix, Floats]:
    """The model and its cost to minimise. `names` order the rows and columns; `factors` are their units."""
    highs = new_highs(clock)
    # After a failed read HiGHS keeps its previous model, and a warning means that it dropped something.
    if highs.readModel(str(path)) != highspy.HighsStatus.kOk:
        raise SolverError("HiGHS could not read the LP file as it was written")
    lp = highs.getLp()
    (row_names, column_names), (row_factors, column_factors) = names, factors
    place = {name: index for index, name in enumerate(column_names)}
    read = lp.col_names_
    if lp.row_names_ != list(row_names) or len(read) != len(place) or not place.keys() >= set(read):
        raise SolverError("HiGHS read other rows or columns than were written")
    position = np.array([place[name] for name in read], np.int64)
    back = np.argsort(position)
    columns = np.repeat(position, np.diff(lp.a_matrix_.start_))
    order = np.argsort(columns, kind="stable")
    columns, rows = columns[order], np.array(lp.a_matrix_.index_, np.int64)[order]
    kinds = lp.integrality_
    integer = np.array([kind == highspy.HighsVarType.kInteger for kind in kinds] or [False] * len(read))
    matrix = Matrix(
        rows,
        columns,
        np.array(lp.a_matrix_.value_, np.float64)[order] / (row_factors[rows] * column_factors[columns]),
        np.array(lp.row_lower_) / row_factors,
        np.array(lp.row_upper_) / row_factors,
        np.array(lp.col_lower_)[back] * column_factors,
        np.array(lp.col_upper_)[back] * column_factors,
        integer[back],
        sizes,
        optional,
    )
    sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    return matrix, sign * np.array(lp.col_cost_)[back] / column_factors
