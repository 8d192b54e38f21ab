"""A first incumbent where mixes are shared and recipes are weighed in steps.

A mix's shares cannot stay fixed while its steps are made integral. Once they are, its amount is settled too,
and its users' steps must meet that exactly. So the users are made integral first, and the mix is fitted to
them. Only where that fails, as it may with coarse steps, does the mix come first.
"""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.dispatch import solve_without_pools
from teablend_dsl.solver.matrix import Matrix, Solution, attempt
from teablend_dsl.solver.pooling.terms import Terms, with_recipes_held

# How far a share may move from its unrounded value, while its mix is made whole.
_NEAR = 0.05


def weighed_like(unrounded: Floats, matrix: Matrix, cost: Floats, clock: Clock) -> Solution:
    terms, of_mixes = Terms(matrix), np.zeros(matrix.width, bool)
    inputs = np.concatenate([pool.parts[:, -1] for pool in terms.pools])
    of_mixes[matrix.columns[np.isin(matrix.rows, matrix.rows[np.isin(matrix.columns, inputs)])]] = True
    users = tuple(block for block in matrix.blocks if not np.isin(block, inputs).any())

    def solved(model: Matrix) -> Solution:
        return attempt(solve_without_pools, model, cost, clock.share(0.3).as_hard_limit().without_proof())

    def with_whole_mixes(model: Matrix, near: Floats) -> Solution:
        near = terms.with_true_shares(near)
        model = model._replace(
            integer=matrix.integer & of_mixes,
            lower=np.where(terms.is_share, np.maximum(near - _NEAR, 0.0), model.lower),
            upper=np.where(terms.is_share, np.minimum(near + _NEAR, 1.0), model.upper),
            blocks=(),
        )
        return solved(terms.added(model, terms.tangents(near)))

    of_users = matrix.integer & ~of_mixes
    found = solved(with_recipes_held(matrix._replace(integer=of_users, blocks=users), unrounded))
    if found.exists and (matrix.integer & of_mixes).any():
        found = with_whole_mixes(matrix.fixed(of_users, np.round(found.values)), found.values)
    if found.exists:
        whole = matrix.fixed(matrix.integer, np.round(found.values)).relaxed()
        if (found := solved(with_recipes_held(whole, found.values))).exists:
            return found
    found = with_whole_mixes(matrix, unrounded)
    return solved(with_recipes_held(matrix, found.values)) if found.exists else found
