"""Hands a model with tanks to SCIP, whose spatial search is far quicker on them. It is an optional extra."""

import math
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, Status, cheapest
from teablend_dsl.solver.mip.integers import CHEAP_SECONDS
from teablend_dsl.solver.pooling.terms import Box, Terms
from teablend_dsl.solver.scaling import USUAL_VALUE, scale
from teablend_dsl.solver.shortcuts import Shortcut

_ENDS: dict[str, Status] = {"infeasible": "infeasible", "unbounded": "unbounded", "inforunbd": "unbounded"}
_PROOFS = ("optimal", "gaplimit")
_SETTINGS = {
    "misc/catchctrlc": False,
    # With the default, its LP solver complains on the terminal of a tolerance that it cannot reach.
    "propagating/obbt/dualfeastol": 1e-7,
    # These inequalities can cut the optimum off.
    "propagating/obbt/createbilinineqs": False,
}
_OTHER_SETTINGS = {"presolving/maxrounds": 0, "propagating/obbt/freq": -1, "randomization/randomseedshift": 1}
_WORTH_A_DOUBT, _FEWEST_NODES = 1e-5, 400
_LOCK = threading.Lock()


def is_available() -> bool:
    return Shortcut.SCIP.is_on and find_spec("pyscipopt") is not None


def solve_by_scip(
    matrix: Matrix, cost: Floats, terms: Terms, box: Box, cutoff: float, clock: Clock
) -> Solution:
    """Its values hold only to SCIP's tolerance. "Infeasible" says that nothing beats the `cutoff`."""
    from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

    scaled, scip = scale(matrix._replace(lower=box.lower, upper=box.upper), cost), Model()
    # SCIP's tolerances suit values near 1.
    inner, shrink = scaled.matrix, np.where(matrix.integer, 1.0, USUAL_VALUE)
    units, factor = scaled.columns * shrink, scaled.cost_factor / USUAL_VALUE
    scip.hideOutput()
    columns = [
        scip.addVar(
            lb=low, ub=high if math.isfinite(high) else None, vtype="I" if is_whole else "C", obj=paid
        )
        for low, high, is_whole, paid in zip(
            inner.lower / shrink, inner.upper / shrink, inner.integer, cost * units * factor, strict=True
        )
    ]
    order, weights = np.argsort(inner.rows, kind="stable"), inner.values * shrink[inner.columns] / USUAL_VALUE
    for row, entries in enumerate(
        np.split(order, np.searchsorted(inner.rows[order], np.arange(1, inner.height)))
    ):
        low, high = inner.row_lower[row] / USUAL_VALUE, inner.row_upper[row] / USUAL_VALUE
        left = quicksum(weights[each] * columns[inner.columns[each]] for each in entries.tolist())
        if math.isfinite(low) and math.isfinite(high):
            scip.addCons((low <= left) <= high)
        elif math.isfinite(low) or math.isfinite(high):
            scip.addCons(left >= low if math.isfinite(low) else left <= high)
    for part, share, draw in zip(
        terms.parts.tolist(), terms.shares.tolist(), terms.draws.tolist(), strict=True
    ):
        scip.addCons(
            columns[part] == units[share] * units[draw] / units[part] * columns[share] * columns[draw]
        )

    def search(below: float, step: Clock) -> Solution:
        scip.setObjlimit(min(below * factor, scip.infinity()))
        scip.setParam("limits/time", min(step.left, 1e9))
        if not _run(scip, step):
            return Solution("stopped")
        status, bound = scip.getStatus(), scip.getDualbound() / factor
        if status in _ENDS or not scip.getNSols():
            return Solution(_ENDS.get(status, "stopped"), bound=bound)
        best: Any = scip.getBestSol()
        values = np.clip(np.array([best[each] for each in columns]) * units, box.lower, box.upper)
        return Solution("optimal" if status in _PROOFS else "feasible", values, bound)

    scip.setParams({"limits/gap": 0.5 * clock.gap, **_SETTINGS})
    began, found = time.monotonic(), search(cutoff, clock)
    if found.status not in ("optimal", "infeasible") or (took := time.monotonic() - began) > CHEAP_SECONDS:
        return found
    # SCIP too loses a few optima, so a quick verdict must stand against a search of another kind.
    least = min(cutoff, float(cost @ found.values)) if found.exists else cutoff
    least -= max(_WORTH_A_DOUBT, clock.gap) * abs(least) if math.isfinite(least) else 0.0
    nodes = _FEWEST_NODES + scip.getNTotalNodes() // 2
    scip.freeTransform()
    scip.setParams({"limits/nodes": nodes, **_OTHER_SETTINGS})
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    other = search(least, clock.share(0.5, 1 + took))
    if not (other.exists and cost @ other.values < least):
        return found
    scip.freeTransform()
    scip.setParam("limits/nodes", -1)
    scip.setHeuristics(SCIP_PARAMSETTING.DEFAULT)
    return cheapest([search(least, clock), other], cost)


@cache
def _only_thread(process: int) -> ThreadPoolExecutor:
    """SCIP numbers each thread that it has run in, and crashes at the 65th. A fork needs one of its own."""
    return ThreadPoolExecutor(1, "teablend-scip")


def _run(scip: Any, clock: Clock) -> bool:
    """Beside this thread, so that Ctrl-C and Stop are heard. False if its turn never came, or it failed."""
    with _LOCK:
        running = _only_thread(os.getpid()).submit(scip.optimizeNogil)
    while not running.done():
        try:
            wait([running], 0.05)
        except KeyboardInterrupt:
            clock.interrupted.set()
        if not clock.left and not running.cancel() and not running.done():
            scip.interruptSolve()
    return not running.cancelled() and running.exception() is None
