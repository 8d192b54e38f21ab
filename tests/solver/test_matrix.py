"""A sparse model's edits, held against the same edits of a dense array."""

import numpy as np
import pytest

from teablend_dsl.solver.lp.soft_rows import SoftRows
from teablend_dsl.solver.matrix import Matrix


def sparse(table, lower, upper):
    columns, rows = np.nonzero(table.T)
    blank = Matrix.empty().with_rows(np.array(lower, float), np.array(upper, float))
    return blank.with_columns(np.ones(table.shape[1])).with_entries(rows, columns, table[rows, columns])


def dense(matrix):
    table = np.zeros((matrix.height, matrix.width))
    table[matrix.rows, matrix.columns] = matrix.values
    return table


@pytest.mark.parametrize("count", [0, 1, 2, 5, 40])
def test_entries_add_up_and_stay_in_order(count):
    draw = np.random.default_rng(count)
    for _ in range(30):
        table = draw.integers(-1, 2, (4, 7)).astype(float)
        rows, columns, values = (
            draw.integers(0, 4, count),
            draw.integers(0, 7, count),
            draw.choice([-1.0, 1.0], count),
        )
        found = sparse(table, [0] * 4, [1] * 4).with_entries(rows, columns, values)
        np.add.at(table, (rows, columns), values)
        assert np.array_equal(dense(found), table)
        assert len(found.values) == np.count_nonzero(table) and (np.diff(found.columns) >= 0).all()


@pytest.mark.parametrize(("amount", "misses"), [(1, [0, 3.5, 0]), (5, [5, 0, 0]), (10 / 3, [0, 0, 0])])
def test_a_soft_row_is_met_by_one_of_its_misses(amount, misses):
    matrix = sparse(np.array([[3.0, -1, 2, 1], [1, 0, 0, 0]]), [10, 0], [10, 6])
    soft = SoftRows(matrix, np.zeros(4))
    assert dense(soft.left_out()).tolist() == [[0, 0, 0, 0], [1, 0, 0, 0]]
    assert soft.with_misses(np.array([amount, 0.0, 0, 0])) == pytest.approx([amount, *misses])


def test_a_row_whose_miss_has_a_cost_is_not_soft():
    matrix = sparse(np.array([[3.0, -1, 1], [1, 0, 0]]), [10, 0], [10, 6])
    assert not SoftRows(matrix, np.array([0.0, 1, 0])).is_soft.any()
