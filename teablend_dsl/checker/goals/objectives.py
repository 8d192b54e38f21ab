"""Checks the objectives, or supplies the usual ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from teablend_dsl.checker.blocks.fields import Fields
from teablend_dsl.checker.context import Context
from teablend_dsl.checker.goals.limits import check_overall
from teablend_dsl.checker.goals.measures import MeasureReader
from teablend_dsl.checker.goals.ratios import Ratio
from teablend_dsl.checker.values.scales import Scale
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.plant.aims import Objective
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated
from teablend_dsl.syntax import nodes

_ONE_RATIO = "Hold the others with limits, or let them break its ties with `then minimize`."


def _name(objective: nodes.Objective) -> nodes.Name:
    value = objective.value
    return objective.name or (
        value if isinstance(value, nodes.Name) else nodes.Name(value.span.text, value.span)
    )


def with_objectives(stated: Sequence[nodes.Objective], context: Context, plant: Plant) -> Plant:
    """If all that are stated only break ties, the usual ones come before them."""
    if len(stated) > ceilings.OBJECTIVES:
        message = f"the model has more than {ceilings.OBJECTIVES} objectives"
        raise Mistake(
            Code.TOO_LARGE, stated[-1].value.span, message, "Add some together, or make them limits."
        )
    traded, tie_breakers = list[Objective](), list[Objective]()
    if all(each.breaks_ties for each in stated):
        own = {_name(each).text for each in stated}
        first, *others = _usual(context, plant)
        traded = [first, *(each for each in others if each.name not in own)]
        context.objective_scales |= {each.name: Scale(amounts=int(each.is_money)) for each in traded}
    for objective in stated:
        name = _name(objective)
        with context.findings:
            found = _check(objective, context, by_name([*traded, *tie_breakers], context))
            if objective.breaks_ties:
                _check_tie_breaker(found, traded)
            (tie_breakers if objective.breaks_ties else traded).append(found)
        if not context.symbols.kind(name.text):
            with context.findings:
                context.symbols.declare(name, "objective")
            context.invalid.add(name.text)
    is_one = sum(not each.breaks_ties for each in stated) <= 1
    if not is_one and (ratio := next((each for each in traded if each.denominator), None)):
        context.findings.error(Code.NOT_LINEAR, ratio.span, "a ratio must be the only objective", _ONE_RATIO)
    return replace(plant, objectives=tuple(traded), tie_breakers=tuple(tie_breakers))


def _check_tie_breaker(goal: Objective, traded: Sequence[Objective]) -> None:
    if goal.denominator:
        raise Mistake(Code.NOT_LINEAR, goal.span, "a ratio cannot break ties", "Name its numerator instead.")
    if stated := goal.best or goal.worst:
        message = f"`{goal.name}` only breaks ties, so it has no `best` or `worst`"
        raise Mistake(Code.BEST_AND_WORST, stated.span, message, "To cap it, write a `limit`.")
    if any(each.name == goal.name for each in traded):
        message = f"`{goal.name}` is the first objective already, since no other is stated"
        raise Mistake(Code.REPEATED_NAME, goal.span, message, "Write the objective that comes before it.")


def by_name(objectives: Iterable[Objective], context: Context) -> dict[str, Ratio]:
    scales = context.objective_scales
    return {
        each.name: Ratio(each.form, each.denominator, each.span, scales[each.name]) for each in objectives
    }


def with_stretch(plant: Plant, context: Context) -> tuple[Objective, ...]:
    """Unless an objective or a limit names it, the use of tolerances is the last objective."""
    stretch, each = Measure(MeasureKind.STRETCH), context.each_period
    form, objectives = Form({stretch: each(1.0)}, each(0.0)), plant.objectives
    if "stretch" in context.features and all(measure != stretch for measure, *_ in plant.measures_in_use()):
        if objectives and objectives[0].denominator:
            message = "a ratio must be the only objective, so a `tolerance` cannot be traded against it"
            context.findings.error(
                Code.NOT_LINEAR, objectives[0].span, message, "Cap it: `limit stretch <= 0.5`."
            )
        objectives += (Objective("stretch", False, form, None, None, plant.span),)
    return tuple(
        goal._replace(worst=Stated(each(1.0), goal.span))
        if goal.form[:2] == form[:2] and not goal.worst
        else goal
        for goal in objectives
    )


def _check(objective: nodes.Objective, context: Context, earlier: dict[str, Ratio]) -> Objective:
    name, span = _name(objective), objective.value.span
    fields = Fields(context, "objective", f"objective `{name.text}`", objective.items)
    best, worst = (fields.number(key, signed=True, single=True) for key in ("best", "worst"))
    reader = MeasureReader(context, None, earlier)
    ratio = reader.settled(reader.read(objective.value), span)
    form, denominator = ratio[:2]
    context.objective_scales[name.text] = ratio.scale
    if denominator:
        check_overall(denominator, span)
    elif not form.terms:
        hint = "Name something that the plan decides, such as `cost` or `total(QUALITY)`."
        raise Mistake(Code.WRONG_VALUE, span, "this objective is a plain number", hint)
    check_overall(form, span)
    context.symbols.declare(name, "objective")
    checked = Objective(name.text, objective.maximize, form, best, worst, span, denominator)
    if best and worst and checked.sign * (worst.values[0] - best.values[0]) < 0:
        message = f"`best` of `{name.text}` is worse than its `worst`"
        context.findings.error(Code.BEST_AND_WORST, best.span, message, "Swap the two.", worst.span)
    return checked


def _usual(context: Context, plant: Plant) -> tuple[Objective, ...]:
    def goal(name: str, maximize: bool, **weights: float) -> Objective:
        terms = {Measure(MeasureKind(kind)): context.each_period(weight) for kind, weight in weights.items()}
        return Objective(name, maximize, Form(terms, context.each_period(0.0)), None, None, plant.span)

    products = plant.products.values()
    sells = any(product.price for product in products)
    sells = sells or any(each.surplus and max(each.surplus.values) > 0 for each in plant.materials.values())
    first = goal("profit", True, revenue=1, cost=-1) if sells else goal("cost", False, cost=1)
    return (first, goal("deviation", False, deviation=1)) if any(p.targets for p in products) else (first,)
