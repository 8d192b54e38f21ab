"""Corrects the guessed size of each column from a solution.

HiGHS has fixed tolerances, so every column is scaled by its usual size. Where a demand is a range, that size
is a guess, made on the large side: a size that is too large shows as a row that the solution misses, whereas
one that is too small hides gains and leaves no trace.
"""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, sums
from teablend_dsl.solver.matrix import Matrix

# Below this part of its size, a value is the solver's rounding.
_NOISE = 1e-11
# A size may be off by this factor before it is worth solving again.
_FAR = 1e3
_MISSED = 1e-8


def without_noise(matrix: Matrix, values: Floats) -> Floats:
    return np.where(matrix.amounts & (np.abs(values) <= _NOISE * matrix.sizes), 0.0, values)


def sizes_at(matrix: Matrix, values: Floats) -> Floats:
    """The sizes, with none guessed larger than the largest amount in this solution."""
    largest = float(np.abs(values[matrix.amounts]).max(initial=0.0))
    return np.where(matrix.guessed, np.minimum(matrix.sizes, largest or np.inf), matrix.sizes)


def outgrows(matrix: Matrix, values: Floats) -> bool:
    """Whether some amount of this solution is far above its guessed size."""
    return bool((values > _FAR * matrix.sizes)[matrix.guessed].any())


def fitted_to_largest(matrix: Matrix, values: Floats) -> Matrix | None:
    """Guessed sizes brought near the largest amount in the solution. None if they already are."""
    guessed, sizes = matrix.guessed, matrix.sizes
    largest = float(np.abs(values[matrix.amounts]).max(initial=0.0))
    if not guessed.any() or not largest:
        return None
    if outgrows(matrix, values):
        return matrix._replace(sizes=np.where(guessed, largest, sizes))
    if (sizes > _FAR * largest)[guessed].any():
        return matrix._replace(sizes=np.where(guessed, np.minimum(sizes, largest), sizes))
    return None


def fitted_to_misses(matrix: Matrix, values: Floats) -> Matrix | None:
    """Smaller sizes for the amounts of each row that is too small for the solver to see that it is missed."""
    # Not only amounts: a share of -1e-16 would miss its envelopes, and shrink the size of every part.
    values = np.where(np.abs(values) <= _NOISE * matrix.sizes, 0.0, values)
    activity = matrix.activity(values)
    miss = np.maximum(matrix.row_lower - activity, activity - matrix.row_upper)
    terms = sums(matrix.rows, np.abs(matrix.values * values[matrix.columns]), matrix.height)
    entries = (miss > _MISSED * terms)[matrix.rows] & matrix.amounts[matrix.columns]
    fitting = (terms + miss)[matrix.rows[entries]] / np.abs(matrix.values[entries])
    sizes = matrix.sizes.copy()
    np.minimum.at(sizes, matrix.columns[entries], _FAR * fitting)
    if not (sizes < matrix.sizes / 8).any():
        return None
    return matrix._replace(sizes=np.maximum(sizes, matrix.sizes / _FAR**2))
