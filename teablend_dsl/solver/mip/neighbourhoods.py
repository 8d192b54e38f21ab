"""Large neighbourhood search for a wide MILP, in the manner of kernel search (Angelelli et al., 2010).

A plan uses few of its flows. Each neighbourhood holds those that the relaxation or the incumbent uses, and a
random sample of those with a low reduced cost. It is solved by diving, or by a short branch and bound.
"""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.linear import solve_linear
from teablend_dsl.solver.lp.sifting import lowest
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, cheapest
from teablend_dsl.solver.mip.diving import dive, quick_dive
from teablend_dsl.solver.shortcuts import Shortcut

LEAST_COLUMNS = 1_000
# Further flows to allow, for each one in use: for a first solution, and then to improve on it.
_WIDER = (1.0, 3.0, 8.0)
_SWAPPED = 0.15
_MOST_SWAPS, _FAILED_SWAPS = 200, 8
_NODES = 200


def applies_to(matrix: Matrix) -> bool:
    return Shortcut.DIVING.is_on and int(matrix.optional.sum()) >= LEAST_COLUMNS


def search_neighbourhoods(
    matrix: Matrix, cost: Floats, clock: Clock, start: Solution, seeds: Sequence[Solution]
) -> Solution:
    """Its bound holds for the whole model. Its integer columns are not yet rounded."""
    # The relaxation and the first dive are worth more than any later step, so they may run past their share.
    plain = matrix.without_choices()
    if (cost < 0)[matrix.integer].any():
        plain = matrix.without_integer_rows()
    relaxed = attempt(solve_linear, plain, cost, clock.whole(), seeds)
    if relaxed.status != "optimal":
        return Solution("infeasible" if relaxed.status == "infeasible" else "stopped")
    random, best = np.random.default_rng(0), start

    def around(guide: Solution, wider: float) -> Mask:
        used = matrix.optional & (guide.values != 0)
        # Randomness spreads the pick over all products, and makes each try a new one.
        promise = guide.reduced * random.random(matrix.width) ** 2 + 1e-5 * random.random(matrix.width)
        allowed: Mask = (
            ~matrix.optional
            | used
            | lowest(np.where(used | ~matrix.optional, np.inf, promise), int(wider * used.sum()))
        )
        return allowed

    rounded = quick_dive(matrix, cost, relaxed.values, around(relaxed, _WIDER[0]), clock.whole())
    if (
        rounded is not None
        and (
            found := attempt(
                solve_linear,
                matrix.with_whole_numbers(rounded),
                cost,
                clock.with_grace(),
                [relaxed._replace(values=rounded)],
                warm=True,
            )
        ).exists
    ):
        best = cheapest([best, found], cost)
    near_enough = relaxed.bound + clock.gap * abs(relaxed.bound)
    for wider in _WIDER:
        if best.exists:
            clock.progress.show(float(cost @ best.values), relaxed.bound, best.values)
            if cost @ best.values <= near_enough or not clock.left:
                break
        allowed = around(relaxed, wider)
        best = cheapest([best, _within(matrix, cost, allowed, clock if best.exists else clock.whole())], cost)
        if not best.exists:
            best = _within(matrix, cost, allowed, clock, branch=True)
        if best.exists:
            break
    failures = 0
    for _ in range(_MOST_SWAPS):
        if (
            not best.exists
            or failures == (_FAILED_SWAPS if clock.wants_proof else 1)
            or cost @ best.values <= near_enough
        ):
            break
        clock.progress.show(float(cost @ best.values), relaxed.bound, best.values)
        guide = attempt(
            solve_linear, plain.fixed(matrix.optional & (best.values == 0), matrix.lower), cost, clock
        )
        if guide.status != "optimal":
            break
        found = _within(
            matrix, cost, around(guide._replace(values=best.values), _SWAPPED / (1 + failures)), clock
        )
        is_better = found.exists and cost @ (best.values - found.values) > 1e-4 * (
            cost @ best.values - relaxed.bound
        )
        best, failures = (found, 0) if is_better else (best, failures + 1)
    return Solution("feasible" if best.exists else "stopped", best.values, relaxed.bound)


def _within(matrix: Matrix, cost: Floats, allowed: Mask, clock: Clock, branch: bool = False) -> Solution:
    """A solution that uses only these columns: by diving, or else by HiGHS's own search."""
    allowed = allowed & _of_use(matrix, cost, allowed)
    narrow = matrix.keeping(allowed)
    empty = np.bincount(narrow.rows, minlength=narrow.height) == 0
    narrow = narrow.keeping_rows(~(empty & (narrow.row_lower <= 0) & (narrow.row_upper >= 0)))
    if not (chosen := narrow if branch else dive(narrow, cost[allowed], clock)):
        return Solution("stopped")
    found = HighsModel(
        chosen, cost[allowed], clock if branch else clock.with_grace().as_hard_limit(), mip_max_nodes=_NODES
    ).solve(retries=False)
    if not found.exists:
        return Solution("stopped")
    values = np.zeros(matrix.width)
    values[allowed] = found.values
    return Solution("feasible", values)


def _of_use(matrix: Matrix, cost: Floats, allowed: Mask) -> Mask:
    """False for an integer column that only served flows which are now left out."""
    continuous = ~matrix.integer[matrix.columns]
    had, has = (
        np.bincount(matrix.rows[chosen], minlength=matrix.height)
        for chosen in (continuous, continuous & allowed[matrix.columns])
    )
    eases = np.isfinite(
        np.where(matrix.values < 0, matrix.row_upper[matrix.rows], matrix.row_lower[matrix.rows])
    )
    useful: Mask = ~matrix.integer | (cost < 0)
    useful[matrix.columns[eases & ((has > 0) | (had == 0))[matrix.rows]]] = True
    return useful
