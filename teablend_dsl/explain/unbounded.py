"""Names what can grow without end, by finding an extreme ray along which an objective improves."""

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.methods.problem import Problem
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.solve import solve


def why_unbounded(problem: Problem, clock: Clock) -> Diagnostic:
    matrix, plant = problem.matrix, problem.plant
    rays = matrix.recession_cone().capped(1 / matrix.sizes, 1.0)
    for index, (name, cost) in enumerate(zip(problem.names, problem.costs, strict=True)):
        tied = rays
        for earlier in problem.costs[:index]:
            tied = tied.capped(earlier, 0.0)
        gains = f"`{name}` gains all the way"
        if index and (growing := _growing(problem, tied, cost, clock)):
            gains += f", among plans that tie on {ticked(problem.names[:index])}"
        else:
            growing = _growing(problem, rays, cost, clock)
        spare, bought, taken = (
            [str(key.material) for key in growing if key.role is role]
            for role in (Role.SURPLUS, Role.BUY, Role.TAKE)
        )
        made = dict.fromkeys(str(key.blend) for key in growing if key.role is Role.MADE)
        if products := [each for each in made if each in plant.products]:
            message = f"{ticked(products)} can grow without end, and {gains}"
            hint = "Give the product a most, such as `demand ..5000`, or its sources a `supply`."
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.products[products[0]].span)
        if spare:
            message = f"the surplus of `{spare[0]}` can grow without end, and {gains}"
            hint = (
                "Check the value of that `surplus`. Give its sources a `supply`, "
                "or its processes a `capacity`."
            )
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.materials[spare[0]].span)
        if taken:
            message = f"`{taken[0]}` can be processed without end, and {gains}"
            return Diagnostic(
                Code.UNBOUNDED, message, "Give the process a `capacity`.", plant.materials[taken[0]].span
            )
        if bought:
            message = f"`{bought[0]}` can be bought and stored without end, and {gains}"
            hint = "Give it a `supply`, or its storage a `capacity`."
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.sources[bought[0]].span)
    return Diagnostic(
        Code.UNBOUNDED, "an objective can improve without end", "Add a `demand` or a `supply`.", plant.span
    )


def _growing(problem: Problem, rays: Matrix, cost: Floats, clock: Clock) -> list[Key]:
    ray = solve(rays, cost, clock.with_grace())
    if not ray.exists or cost @ ray.values >= -1e-9 * (np.abs(cost) @ ray.values):
        return []
    keys = problem.compiled.program.columns.keys
    return [keys[column] for column in np.flatnonzero(ray.values > 1e-9 * rays.sizes).tolist()]
