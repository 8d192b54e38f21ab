"""The fixed divisor of a ratio quality's miss: its denominator in a plan that misses least."""

from contextlib import suppress
from dataclasses import replace

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.methods.payoff import Payoff
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.plant.passes import with_misses_first
from teablend_dsl.plant.plant import Plant
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import SolverError

_SEARCH_SECONDS = 10.0


def with_own_divisors(plant: Plant, clock: Clock) -> Plant:
    """With no such plan, or where nothing is made, the sources' mean stays."""
    if not plant.divisors:
        return plant
    problem = Problem(formulate(with_misses_first(plant)), "misses")
    if problem.compiled.program.needs_search:
        clock = clock.share(0.25, _SEARCH_SECONDS).as_hard_limit()
    with suppress(UnsolvedError, OutOfTimeError, SolverError):
        evaluator = problem.audited(Payoff(problem).row(0, 1.0, clock))

        def own(quality: str, blend: str, period: int) -> float:
            below = evaluator.evaluate(plant.ratio_of(quality, blend)[1], [period], blend)
            # Rounded, so that the LP text does not follow the solver's last digits.
            return float(f"{below.value:.10g}") if below and below.value > 1e-9 * below.size else 0.0

        divisors = {
            key: {quality: own(quality, *key) or mean for quality, mean in means.items()}
            for key, means in plant.divisors.items()
        }
        return replace(plant, divisors=divisors)
    return plant
