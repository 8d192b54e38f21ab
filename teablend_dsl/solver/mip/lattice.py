"""Restates a small MILP so that branching on its integer columns gets somewhere.

The good recipes lie in a thin sliver beside the relaxation's optimum, slanted to every axis, so a branch on
one ingredient hardly moves the bound. The sliver is taken as an ellipsoid, and the lattice of integer columns
is given a basis that is short in its measure (Lenstra, Lenstra and Lovász, 1982). HiGHS then branches on
the coordinates in that basis (Krishnamoorthy and Pataki, 2009). It only gives a start.
"""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.matrix import Matrix, Solution

MOST_COLUMNS = 400
_LOVASZ = 0.75
_MOST_SWAPS = 20_000
# How thick the sliver is taken to be, in steps: across an equation, and across a limit that costs nothing.
_THINNEST, _THICKEST = 1e-4, 4.0
# Each coordinate stays this near the relaxation's.
_FURTHEST = 2.0


def short_basis(matrix: Matrix, cost: Floats, optimum: Solution, steps: Floats, loss: float) -> Floats:
    """Its columns are whole, and span the integer columns that are free.

    `optimum` is the relaxation's, and `loss` what a good solution may cost above it. `steps` holds how far
    each column moves in a step.
    """
    dense = np.zeros((matrix.height, matrix.width))
    dense[matrix.rows, matrix.columns] = matrix.values
    sides = np.vstack([dense, np.eye(matrix.width)])
    lower, upper = np.append(matrix.row_lower, matrix.lower), np.append(matrix.row_upper, matrix.upper)
    at, prices = sides @ optimum.values, np.append(optimum.duals, matrix.reduced_costs(cost, optimum.duals))
    step = np.abs(sides * steps).max(axis=1)
    step[step == 0] = np.abs(at[step == 0]) + 1.0
    room = np.minimum(at - lower, upper - at) + _THICKEST * step
    width = np.minimum(np.minimum(room, upper - lower), loss / np.maximum(np.abs(prices), 1e-30))
    weighed = sides / np.maximum(width, _THINNEST * step)[:, None]
    # With the other columns first, the last corner of R measures integer columns once those have adapted.
    is_whole = matrix.integer
    corner = np.asarray(np.linalg.qr(np.hstack([weighed[:, ~is_whole], weighed[:, is_whole]]), mode="r"))
    return _reduced(corner[-is_whole.sum() :, -is_whole.sum() :])


def _reduced(triangle: Floats) -> Floats:
    """The change of basis by which LLL reduces the columns of an upper triangle."""
    size = len(triangle)
    both, at = np.vstack([triangle, np.eye(size)]), 1
    for _ in range(_MOST_SWAPS):
        if at >= size:
            break
        for earlier in range(at - 1, -1, -1):
            if times := round(both[earlier, at] / both[earlier, earlier]):
                both[:, at] -= times * both[:, earlier]
        above, below = both[at - 1, at], both[at, at]
        if _LOVASZ * both[at - 1, at - 1] ** 2 <= above**2 + below**2:
            at += 1
            continue
        both[:, [at - 1, at]] = both[:, [at, at - 1]]
        turn = np.array([[above, below], [-below, above]]) / np.hypot(above, below)
        both[at - 1 : at + 1] = turn @ both[at - 1 : at + 1]
        at = max(at - 1, 1)
    return both[size:]


def in_basis(matrix: Matrix, basis: Floats, origin: Floats) -> Matrix:
    """The integer columns lie a few multiples of the basis from `origin`. The multiples are new columns."""
    whole, (rows, columns) = np.flatnonzero(matrix.integer), np.nonzero(basis)
    origin = basis @ np.round(np.linalg.solve(basis, origin))
    wider = matrix.with_rows(origin, origin).with_columns(np.ones(len(whole)))
    is_new = np.arange(wider.width) >= matrix.width
    return wider._replace(
        integer=is_new,
        lower=np.where(is_new, -_FURTHEST, wider.lower),
        upper=np.where(is_new, _FURTHEST, wider.upper),
    ).with_entries(
        matrix.height + np.append(np.arange(len(whole)), rows),
        np.append(whole, matrix.width + columns),
        np.append(np.ones(len(whole)), -basis[rows, columns]),
    )
