"""Checks the objectives, or supplies the usual ones."""

from collections.abc import Sequence

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.fields import Fields
from teablend_dsl.checker.limits import check_overall
from teablend_dsl.checker.measures import MeasureReader
from teablend_dsl.diagnostics import Code, Mistake, ceilings
from teablend_dsl.plant.forms import Form, Measure
from teablend_dsl.plant.plant import Objective, Plant
from teablend_dsl.syntax import nodes


def _name(objective: nodes.Objective) -> nodes.Name:
    value = objective.value
    return objective.name or (
        value if isinstance(value, nodes.Name) else nodes.Name(value.span.text, value.span)
    )


def check_objectives(
    stated: Sequence[nodes.Objective], context: Context, plant: Plant
) -> tuple[Objective, ...]:
    if not stated:
        return _usual(context, plant)
    if len(stated) > ceilings.OBJECTIVES:
        message = f"the model has more than {ceilings.OBJECTIVES} objectives"
        raise Mistake(
            Code.TOO_LARGE, stated[-1].value.span, message, "Add some together, or make them limits."
        )
    objectives: list[Objective] = []
    for objective in stated:
        with context.findings:
            objectives.append(_check(objective, context, {done.name: done.form for done in objectives}))
        name = _name(objective)
        if name.text not in (done.name for done in objectives) and not context.symbols.kind(name.text):
            with context.findings:
                context.symbols.declare(name, "objective")
            context.invalid.add(name.text)
    return tuple(objectives)


def _check(objective: nodes.Objective, context: Context, earlier: dict[str, Form]) -> Objective:
    name, span = _name(objective), objective.value.span
    fields = Fields(context, f"objective `{name.text}`", objective.items, ("best", "worst"))
    best, worst = (fields.number(key, signed=True, single=True) for key in ("best", "worst"))
    form, denominator, _ = MeasureReader(context, None, earlier).read(objective.value)
    if denominator:
        hint = "Optimise the numerator, and hold the ratio or the denominator with a limit."
        raise Mistake(Code.NOT_LINEAR, span, "a ratio cannot be an objective", hint)
    if not form.terms:
        hint = "Name something that the plan decides, such as `cost` or `total(QUALITY)`."
        raise Mistake(Code.WRONG_VALUE, span, "this objective is a plain number", hint)
    check_overall(form, span)
    context.symbols.declare(name, "objective")
    checked = Objective(name.text, objective.maximize, form, best, worst, span)
    if best and worst and checked.sign * (worst.values[0] - best.values[0]) < 0:
        message = f"`best` of `{name.text}` is worse than its `worst`"
        context.findings.error(Code.BEST_AND_WORST, best.span, message, "Swap the two.", worst.span)
    return checked


def _usual(context: Context, plant: Plant) -> tuple[Objective, ...]:
    def goal(name: str, maximize: bool, **weights: float) -> Objective:
        terms = {Measure(kind): context.each_period(weight) for kind, weight in weights.items()}
        return Objective(name, maximize, Form(terms, context.each_period(0.0)), None, None, plant.span)

    products = plant.products.values()
    sells = any(product.price for product in products)
    first = goal("profit", True, revenue=1, cost=-1) if sells else goal("cost", False, cost=1)
    return (first, goal("deviation", False, deviation=1)) if any(p.targets for p in products) else (first,)
