"""Names what can grow without end."""

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.program import Label
from teablend_dsl.methods.problem import Problem
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.solve import solve


def why_unbounded(problem: Problem, clock: Clock) -> Diagnostic:
    matrix, plant = problem.matrix, problem.plant
    rays = matrix.directions().capped(1 / matrix.sizes, 1.0)
    for index, (name, cost) in enumerate(zip(problem.names, problem.costs, strict=True)):
        tied = rays
        for earlier in problem.costs[:index]:
            tied = tied.capped(earlier, 0.0)
        gains = f"`{name}` gains all the way"
        if index and (growing := _growing(problem, tied, cost, clock)):
            gains += f", among plans that tie on {ticked(problem.names[:index])}"
        else:
            growing = _growing(problem, rays, cost, clock)
        made, bought, taken = (
            list(dict.fromkeys(label[1] for label in growing if label[0] == kind))
            for kind in ("made", "buy", "take")
        )
        if products := [each for each in made if each in plant.products]:
            message = f"{ticked(products)} can grow without end, and {gains}"
            hint = "Give the product a most, such as `demand ..5000`, or its sources a `supply`."
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.products[products[0]].span)
        if spare := [label[1] for label in growing if label[0] == "surplus"]:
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


def _growing(problem: Problem, rays: Matrix, cost: Floats, clock: Clock) -> list[Label]:
    ray = solve(rays, cost, clock.with_grace())
    if not ray.exists or cost @ ray.values >= -1e-9 * (np.abs(cost) @ ray.values):
        return []
    labels = problem.compiled.program.columns.labels
    return [labels[column] for column in np.flatnonzero(ray.values > 1e-9 * rays.sizes).tolist()]
