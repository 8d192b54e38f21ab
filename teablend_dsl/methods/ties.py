"""Chooses among plans that tie on every objective, so that the choice is not the solver's whim.

Each step is one LP on the optimal face of the step before. None of them is in an LP file.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import FLOWS, Role
from teablend_dsl.formulation.algebra.linear import add
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.methods.steadiness import Steadiness
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import break_tie
from teablend_dsl.solver.matrix import Matrix, Solution, padded

# All other columns follow from these, or only measure the plan.
_DECIDED = {
    *FLOWS,
    Role.COMMITTED,
    Role.AGED_FLOW,
    Role.TAKE,
    Role.OVERTIME,
    Role.BUY,
    Role.SURPLUS,
    Role.STOCK,
    Role.SHIP,
}


def with_ties_broken(
    compiled: CompiledModel, matrix: Matrix, costs: Sequence[Floats], solution: Solution, clock: Clock
) -> Solution:
    """Nearest to the current recipes, then with the least overtime, and then by name.

    The face stays, so that it can still be asked whether other plans are as good.
    """
    chosen = Steadiness(compiled, matrix, costs).nearest(solution, clock)
    chosen = with_least_overtime(compiled, costs, chosen, clock)
    if chosen.face:
        chosen = _least(_by_alphabet(compiled, chosen.face), costs, chosen, clock)
    if chosen.face:
        chosen = _least(_by_hash(compiled, chosen.face), costs, chosen, clock)
    return solution._replace(values=np.append(chosen.values[: matrix.width], solution.values[matrix.width :]))


def with_least_overtime(
    compiled: CompiledModel, costs: Sequence[Floats], solution: Solution, clock: Clock
) -> Solution:
    plant = compiled.plant
    names = [name for name, process in plant.processes.items() if process.overtime]
    overtime = compiled.expected(
        lambda measures: add(
            measures.processing.overtime(name, period) for name in names for period in plant.periods
        )
    )
    return _least(overtime.dense(solution.face.width), costs, solution, clock) if solution.face else solution


def _least(weights: Floats, costs: Sequence[Floats], solution: Solution, clock: Clock) -> Solution:
    if not (solution.face and weights.any()):
        return solution
    kept = [padded(cost, len(weights)) for cost in costs]
    found = break_tie(solution.face, kept, weights, clock.with_grace(), solution)
    if not found.exists:
        return solution
    return solution._replace(values=found.values, duals=found.duals, face=found.face)


def _by_alphabet(compiled: CompiledModel, face: Matrix) -> Floats:
    """What is drawn of a source early in the alphabet weighs less."""
    plant = compiled.plant
    drawn = compiled.expected(
        lambda measures: add(
            measures.flows.used(name, period).times(rank)
            for rank, name in enumerate(sorted(plant.materials), 1)
            for period in plant.periods
        )
    )
    return drawn.dense(face.width)


def _by_hash(compiled: CompiledModel, face: Matrix) -> Floats:
    """A hash of all its names sets each column apart."""
    keys, weights = compiled.program.columns.keys, np.zeros(face.width)
    for column in np.flatnonzero((face.lower < face.upper)[: len(keys)]).tolist():
        if (key := keys[column]).role in _DECIDED:
            digest = hashlib.blake2b(
                repr((str(key.role), key.period, key.owners)).encode(), digest_size=4
            ).digest()
            weights[column] = 1 + int.from_bytes(digest) / 2**32
    return weights
