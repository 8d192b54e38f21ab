"""The tangent planes that stand in for second-order cones.

A cone holds a column t, here called its root, at or above the norm of some terms y. That is the same as
giving each y a column w with y * y <= w * t, and holding the sum of the w to t (Vielma, Dunning, Huchette and
Lubin, 2017). Tangents of this extended form converge far faster than tangents of the whole norm.
"""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask, sums
from teablend_dsl.formulation.algebra.program import Entries
from teablend_dsl.solver.matrix import Matrix

# A limit may be missed by this part of its terms. The audit allows a hundred times as much.
_MISSED = 1e-8
_TINY = 1e-6
_TURNS = (0.05, 0.15, 0.3)


class Tangents:
    def __init__(self, matrix: Matrix) -> None:
        cones, self._matrix = matrix.cones, matrix
        counts = [int(each.terms.max()) + 1 for each in cones]
        firsts = np.cumsum([0, *counts])
        self._terms = np.concatenate([each.terms + first for each, first in zip(cones, firsts, strict=False)])
        self.columns = np.concatenate([each.columns for each in cones])
        self._weights = np.concatenate([each.weights for each in cones])
        self._cone_of = np.repeat(np.arange(len(cones)), counts)
        self.roots = np.array([each.column for each in cones])
        self.limits = np.array([each.row for each in cones])
        self._squares = matrix.width + np.arange(firsts[-1])
        self._width = matrix.width + firsts[-1]

    def uncut(self) -> Matrix:
        """The linear model, with a column w for each term and a row for each root."""
        matrix, cones = self._matrix, self._matrix.cones
        outer = matrix.linear_part().with_columns(matrix.sizes[self.roots][self._cone_of])
        return outer.with_rows(np.full(len(cones), -np.inf), np.zeros(len(cones))).with_entries(
            matrix.height + np.append(self._cone_of, np.arange(len(cones))),
            np.append(self._squares, self.roots),
            np.append(np.ones(len(self._squares)), -np.ones(len(cones))),
        )

    def slopes(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Each term, each root, and each term over its root."""
        parts = sums(self._terms, self._weights * values[self.columns], len(self._squares))
        roots = np.sqrt(sums(self._cone_of, parts**2, len(self.roots)))
        return parts, roots, parts / np.where(roots > 0, roots, 1.0)[self._cone_of]

    def of_norms(self, slopes: Floats) -> Entries:
        """One for each whole root."""
        entries, each = np.abs(slopes[self._terms]) > _TINY, np.arange(len(self.roots))
        return self._merged(
            np.append(self._cone_of[self._terms[entries]], each),
            np.append(self.columns[entries], self.roots),
            np.append((slopes[self._terms] * self._weights)[entries], -np.ones(len(each))),
        )

    def cuts(self, values: Floats, *, everywhere: bool = False) -> Entries | None:
        """Tangents for each limit that these values miss, once its norm is worked out exactly."""
        parts, roots, slopes = self.slopes(values)
        is_missed = self._is_missed(values, roots) | everywhere
        # Where the solution already lies on a curve, its tangent would add nothing.
        depth = 2 * slopes * parts - slopes**2 * values[self.roots][self._cone_of] - values[self._squares]
        is_cut = is_missed[self._cone_of] & (slopes > _TINY) & (depth > 0.01 * _MISSED * roots[self._cone_of])
        return self._planes(is_cut, slopes) if is_cut.any() else None

    def _is_missed(self, values: Floats, roots: Floats, part: float = _MISSED) -> Mask:
        matrix, true = self._matrix, values[: self._matrix.width].copy()
        true[self.roots] = roots
        activity = matrix.activity(true)
        miss = np.maximum(matrix.row_lower - activity, activity - matrix.row_upper)[self.limits]
        size = sums(matrix.rows, np.abs(matrix.values * true[matrix.columns]), matrix.height)[self.limits]
        is_missed: Mask = (miss > part * size) & (roots - values[self.roots] > _MISSED * roots)
        return is_missed

    def misses_unpriced(self, values: Floats, duals: Floats) -> bool:
        """Whether a limit is missed that the cuts let pass with room to spare."""
        return bool((self._is_missed(values, self.slopes(values)[1], 1e-6) & (duals[self.limits] == 0)).any())

    def around(self, values: Floats) -> list[Entries]:
        """Tangents at a solution and close beside it, for each term that it uses."""
        slopes = self.slopes(values)[-1]
        is_cut = slopes > _TINY
        return [self._planes(is_cut, slopes * each) for each in (1.0, 0.9, 1.1) if is_cut.any()]

    def fan(self, values: Floats) -> list[Entries]:
        """Tangents on both sides of a solution, where the recipes in whole steps will lie."""
        fanned = (self.slopes(values)[-1] + way * turn for turn in _TURNS for way in (1, -1))
        return [self._planes(is_cut, each) for each in fanned if (is_cut := (each > 0.01) & (each < 1)).any()]

    def _planes(self, is_cut: Mask, slopes: Floats) -> Entries:
        """For each of these terms, the tangent with its slope."""
        row_of, entries, new = np.cumsum(is_cut) - 1, is_cut[self._terms], np.arange(is_cut.sum())
        rows = np.concatenate([row_of[self._terms[entries]], new, new])
        columns = np.concatenate(
            [self.columns[entries], self.roots[self._cone_of[is_cut]], self._squares[is_cut]]
        )
        weights = np.concatenate(
            [(2 * slopes[self._terms] * self._weights)[entries], -(slopes[is_cut] ** 2), -np.ones(len(new))]
        )
        return self._merged(rows, columns, weights)

    def _merged(self, rows: Ints, columns: Ints, weights: Floats) -> Entries:
        keys, which = np.unique(rows * self._width + columns, return_inverse=True)
        return Entries(*np.divmod(keys, self._width), sums(which, weights, len(keys)))

    def columns_under(self, is_chosen: Mask) -> Ints:
        """The flows of the chosen roots."""
        is_under: Mask = is_chosen[self._cone_of[self._terms]]
        return self.columns[is_under]


def with_cuts(matrix: Matrix, found: Sequence[Entries]) -> Matrix:
    if not found:
        return matrix
    firsts = np.cumsum([0, *(cuts.rows[-1] + 1 for cuts in found)])
    return matrix.with_rows(np.full(firsts[-1], -np.inf), np.zeros(firsts[-1])).with_entries(
        matrix.height
        + np.concatenate([cuts.rows + first for cuts, first in zip(found, firsts, strict=False)]),
        np.concatenate([cuts.columns for cuts in found]),
        np.concatenate([cuts.values for cuts in found]),
    )
