"""Names what can grow without end."""

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic
from teablend_dsl.methods.study import Study
from teablend_dsl.phrases import ticked
from teablend_dsl.solver.solve import solve


def why_unbounded(study: Study) -> Diagnostic:
    matrix, plant = study.matrix, study.plant
    ends = ("lower", "upper", "row_lower", "row_upper")
    # Without its constants, the model holds just the directions in which a plan can go on for ever.
    rays = matrix.relaxed()._replace(
        **{end: np.where(np.isfinite(getattr(matrix, end)), 0.0, getattr(matrix, end)) for end in ends}
    )
    rays = rays.capped(1 / matrix.sizes, 1.0)
    for name, cost in zip(study.names, study.costs, strict=True):
        ray = solve(rays, cost, study.clock.with_grace())
        if not ray.exists or cost @ ray.values >= -1e-9 * (np.abs(cost) @ ray.values):
            continue
        growing = [
            study.crisp.program.columns.labels[i]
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
