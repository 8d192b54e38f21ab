"""Names what can grow without end."""

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.diagnostics.phrases import ticked
from teablend_dsl.methods.problem import Problem
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.solve import solve


def why_unbounded(problem: Problem, clock: Clock) -> Diagnostic:
    matrix, plant = problem.matrix, problem.plant
    ends = ("lower", "upper", "row_lower", "row_upper")
    # Without its constants, the model holds just the directions in which a plan can go on for ever.
    rays = matrix.relaxed()._replace(
        **{end: np.where(np.isfinite(getattr(matrix, end)), 0.0, getattr(matrix, end)) for end in ends}
    )
    rays = rays.capped(1 / matrix.sizes, 1.0)
    for name, cost in zip(problem.names, problem.costs, strict=True):
        ray = solve(rays, cost, clock.with_grace())
        if not ray.exists or cost @ ray.values >= -1e-9 * (np.abs(cost) @ ray.values):
            continue
        growing = [
            problem.crisp.program.columns.labels[i]
            for i in np.flatnonzero(ray.values > 1e-9 * matrix.sizes).tolist()
        ]
        products, stored = (
            list(dict.fromkeys(label[1] for label in growing if label[0] == kind)) for kind in ("made", "buy")
        )
        if products:
            message = f"{ticked(products)} can grow without end, and `{name}` gains all the way"
            hint = "Give the product a most, such as `demand ..5000`, or its sources a `supply`."
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.products[products[0]].span)
        if stored:
            message = f"`{stored[0]}` can be bought and stored without end, and `{name}` gains all the way"
            hint = "Give it a `supply`, or its storage a `capacity`."
            return Diagnostic(Code.UNBOUNDED, message, hint, plant.sources[stored[0]].span)
    return Diagnostic(
        Code.UNBOUNDED, "an objective can improve without end", "Add a `demand` or a `supply`.", plant.span
    )
