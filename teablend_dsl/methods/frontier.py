"""The efficient plans: every corner for two objectives without integers, else a sample.

The corners are found by the NISE method (Cohon, Church and Sheer, 1979): optimise the weighted sum that is
normal to the chord between two known corners, and split the chord wherever that finds a new one.
"""

import heapq
import math
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from teablend_dsl.diagnostics import Code, warning
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.methods.doubts import some_not_proved
from teablend_dsl.methods.payoff import Payoff
from teablend_dsl.methods.sampling import sample
from teablend_dsl.results.surveys import Frontier
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import break_tie
from teablend_dsl.solver.matrix import Solution, SolverError
from teablend_dsl.solver.solve import solve

SAMPLE_OF_TWO, SAMPLE_OF_MORE = 21, 49


class Point(NamedTuple):
    levels: Floats
    solution: Solution
    weights: Floats = np.empty(0)
    """No plan has a lower weighted sum of the levels."""


def trace(payoff: Payoff, most: int | None, clock: Clock) -> Frontier:
    problem = payoff.problem
    if not (most or problem.has_exact_frontier):
        most = SAMPLE_OF_TWO if len(problem.names) == 2 else SAMPLE_OF_MORE
    payoff.complete(reserve=(most or 0) / 2 if len(problem.names) > 1 else 0, clock=clock)
    points, error = _points(payoff, most, clock)
    doubts = []
    if not clock.left:
        message = "the work stopped before the frontier was complete"
        doubts.append(
            warning(Code.NOT_PROVED, None, message, "Allow more time, or ask for fewer `--points`.")
        )
    ideals = payoff.ideals(clock) if len(problem.names) > 1 else ()
    plans = tuple(
        replace(problem.outcome(point.solution._replace(face=None), ideals, {}, clock).plan, diagnostics=())
        for point in points
    )
    if any(plan.status != "optimal" for plan in plans):
        doubts.append(some_not_proved(plans, clock))
    steps = tuple(
        float((b.levels - a.levels)[0] / (a.levels - b.levels)[1])
        for a, b in pairwise(points)
        if len(a.levels) == 2
    )
    notes = (*problem.plant.warnings, *doubts)
    return Frontier("feasible" if doubts else "optimal", plans, steps, error is None, error, notes)


def _points(payoff: Payoff, most: int | None, clock: Clock) -> tuple[list[Point], float | None]:
    """Best first objective first; and how far the true curve can be from them, if that is known."""
    problem, is_exact = payoff.problem, payoff.problem.has_exact_frontier
    points = [
        Point(problem.levels(row), problem.without_idle_overtime(row, clock))
        for _, row in sorted(payoff.rows.items())
    ]
    points = _efficient(points, payoff.noises)
    ends = len(points)
    error: float | None = 0.0
    if len(points) > 1 and is_exact and payoff.proved:
        error = _corners(payoff, points, most, clock)
    elif len(points) > 1 or not payoff.proved:
        error = None
        _collect(payoff, points, most or SAMPLE_OF_TWO, clock)
    for point in points:
        payoff.repair(point.solution, clock)
    kept = _efficient(points, payoff.roundings if is_exact else payoff.noises)
    kept = _spread_out(kept, most, ends) if most and len(kept) > most else kept
    return sorted(kept, key=lambda point: tuple(point.levels)), error


def _efficient(points: list[Point], same: Floats) -> list[Point]:
    """Without repeats, and without those that another one beats."""
    levels = np.array([point.levels for point in points])
    kept = []
    for index, point in enumerate(points):
        no_worse = (levels <= point.levels + same).all(axis=1)
        better = (levels < point.levels - same).any(axis=1)
        if not (no_worse & (better | (np.arange(len(points)) < index))).any():
            kept.append(point)
    return kept


def _corners(payoff: Payoff, points: list[Point], most: int | None, clock: Clock) -> float:
    """Splits the stretch that could hide the most, until none hides a corner. Returns the most left."""
    problem, order = payoff.problem, count()
    left, right = (point._replace(weights=axis) for point, axis in zip(points, np.eye(2), strict=True))
    ranges, rounding = np.abs(left.levels - right.levels), payoff.roundings
    stretches = [(-_hidden(left, right), next(order), left, right)]
    try:
        while stretches and len(points) < (most or math.inf):
            clock.progress.say(f"Tracing the frontier: {len(points)} corners so far")
            left, right = stretches[0][2:]
            weights = np.abs(left.levels - right.levels)[::-1]
            weights /= weights @ ranges
            cost = weights[0] * problem.costs[0] + weights[1] * problem.costs[1]
            found = solve(problem.matrix, cost, clock, [left.solution, right.solution])
            if is_new := found.exists and weights @ (left.levels - problem.levels(found) - rounding) > 0:
                # An optimum may lie in the middle of an edge. This takes it to the edge's end.
                found = (
                    break_tie(problem.matrix, [cost], problem.costs[0], clock, found) if found.face else found
                )
                found = problem.without_idle_overtime(found, clock)._replace(face=None)
            if found.status != "optimal":
                if clock.left:
                    raise SolverError(f"a weighted sum of the objectives came out {found.status}")
                break
            parts = []
            if is_new:
                points.append(middle := Point(problem.levels(found), found, weights))
                parts = [(left, middle), (middle, right)]
            heapq.heappop(stretches)
            for part in parts:
                heapq.heappush(stretches, (-_hidden(*part), next(order), *part))
    except KeyboardInterrupt:
        clock.interrupted.set()
    return -stretches[0][0] if stretches else 0.0


def _hidden(left: Point, right: Point) -> float:
    """The width of the triangle between the chord and the two tangents, in which the true curve lies."""
    tangents, chord = np.array([left.weights, right.weights]), right.levels - left.levels
    if not np.linalg.det(tangents) or not chord[1]:
        return 0.0
    apex = np.linalg.solve(tangents, np.array([0.0, right.weights @ chord]))
    return max(0.0, float(chord[0] * apex[1] / chord[1] - apex[0]))


def _collect(payoff: Payoff, points: list[Point], most: int, clock: Clock) -> None:
    try:
        for found in sample(payoff, most, clock):
            points.append(Point(payoff.problem.levels(found), found))
    except KeyboardInterrupt:
        clock.interrupted.set()


def _spread_out(points: list[Point], most: int, ends: int) -> list[Point]:
    """The first `ends` points, and then each time the one that is furthest from those chosen."""
    levels = np.array([point.levels for point in points])
    levels = levels / np.where(np.ptp(levels, axis=0) > 0, np.ptp(levels, axis=0), 1.0)
    chosen, distance = list[int](), np.full(len(points), np.inf)
    while len(chosen) < min(most, len(points)):
        chosen.append(len(chosen) if len(chosen) < ends else int(distance.argmax()))
        distance = np.minimum(distance, np.abs(levels - levels[chosen[-1]]).sum(axis=1))
    return [points[index] for index in chosen]
