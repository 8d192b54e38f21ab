"""Explains a plan: the marginal value of each binding number, and the range of each price."""

from concurrent.futures import ThreadPoolExecutor

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.explain.bids import contract_prices
from teablend_dsl.explain.marginals import Marginals
from teablend_dsl.explain.optimum import Optimum
from teablend_dsl.explain.price_ranges import price_ranges, why_prices_cannot_move
from teablend_dsl.explain.round_steps import will_try_round_steps, with_round_steps
from teablend_dsl.explain.spreads import spread_costs
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.tradeoff import Request
from teablend_dsl.results.explanation import Contract, Explanation, IdleLane, Marginal, PriceRange
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Solution, SolverError
from teablend_dsl.solver.parallel import cores

_INCOMPLETE = "These figures are incomplete: the work stopped early, or the plan is not an optimum."


def explain_plan(
    problem: Problem, solution: Solution, request: Request, clock: Clock, is_unrounded: bool = False
) -> Explanation:
    try:
        problem.load(clock)
        problem, solution = _with_movable_numbers(problem, solution, clock)
        optimum = Optimum(problem, solution, request, clock, is_unrounded)
        slopes = Marginals(optimum)
    except (OutOfTimeError, UnsolvedError):
        return Explanation(problem.names[0], (), False, False, (), (), (_INCOMPLETE,))
    marginals: list[Marginal] = []
    prices: list[PriceRange | IdleLane] = []
    contracts: list[Contract] = []
    notes, complete = _notes(optimum, is_unrounded), False
    with ThreadPoolExecutor(1) as pool:
        try:
            is_parallel = (optimum.is_wide or optimum.has_many_cones) and cores(clock) > 1
            if is_parallel and will_try_round_steps(optimum):
                pool.submit(lambda: optimum.trials)
            beside = pool.submit(prices.extend, price_ranges(optimum)) if is_parallel else None
            marginals.extend(slopes)
            marginals = with_round_steps(slopes.derivatives, optimum) if optimum.convex.cones else marginals
            if beside:
                beside.result()
            else:
                prices.extend(price_ranges(optimum))
            contracts.extend(contract_prices(optimum, solution))
            complete = True
        except KeyboardInterrupt:
            clock.interrupted.set()
        except (OutOfTimeError, SolverError):
            pass
    return Explanation(
        optimum.goal.name,
        tuple(goal.name for goal in optimum.held),
        problem.compiled.program.has_integers,
        complete,
        tuple(marginals),
        tuple(each for each in prices if isinstance(each, PriceRange)),
        tuple(notes if complete else [*notes, _INCOMPLETE]),
        spread_costs(problem, solution, marginals),
        tuple(each for each in prices if isinstance(each, IdleLane)),
        tuple(contracts) if problem.plant.futures else None,
    )


def _with_movable_numbers(problem: Problem, solution: Solution, clock: Clock) -> tuple[Problem, Solution]:
    """The same plan, in a program in which every use of a stated number has a derivative."""
    plant = problem.plant
    has_change = any(measure.kind is MeasureKind.CHANGE for measure, *_ in plant.measures_in_use())
    has_own_bound = any(
        each.price_steps or (problem.compiled.big_m_rows and (each.storage or each.surplus))
        for each in plant.sources.values()
    )
    if not (has_change or has_own_bound or plant.geography.places):
        return problem, solution
    movable = Problem(formulate(plant, Purpose.SLOPES), "slopes")
    movable.load(clock)
    return movable, Solution(solution.status, movable.compiled.with_derived(solution.values))


def _notes(optimum: Optimum, is_unrounded: bool) -> list[str]:
    program, held = optimum.problem.compiled.program, [goal.name for goal in optimum.held]
    applying = {
        "Figures are those of the unrounded recipes.": is_unrounded,
        f"Figures are {optimum.goal.name} with {listing(held)} kept at this plan's level.": held,
        "Lots and yes/no choices are fixed as in this plan, and others may do better. "
        "Prices allow for other choices, as far as a short search can tell.": program.has_integers,
        "The recipes of shared mixes and the scores of tanks are held as "
        "they are in this plan, and others may do better. "
        "Prices allow for other recipes, as far as a short search can tell.": program.pools,
        "Figures are expected values. A number that differs by scenario is shown at its mean, and moves by "
        "the same step in each.": optimum.problem.plant.futures,
        "With a limit that has a confidence, the recipe moves with every price in it.": program.cones,
        "A price with steps is not ranged. Try `sweep`.": any(
            each.price_steps for each in optimum.problem.plant.sources.values()
        ),
    }
    return [
        *(note for note, applies in applying.items() if applies),
        *(
            [f"Prices are not ranged, since {why}. Try `sweep`."]
            if (why := why_prices_cannot_move(optimum))
            else []
        ),
    ]
